let word n =
  match (n mod 3, n mod 5) with
  | (0, 0) -> "FizzBuzz"
  | (0, _) -> "Fizz"
  | (_, 0) -> "Buzz"
  | _ -> string_of_int n

let rec play n last =
  if n > last then ()
  else
    let () = print_endline (word n) in
    play (n + 1) last;;

let () = play 1 100;;
