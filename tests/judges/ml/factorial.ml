let rec factorial (n : int) : int =
  if n <= 1 then 1 else n * factorial (n - 1)

let quick n =
  let rec loop n product =
    if n <= 1 then product else loop (n - 1) (product * n)
  in
  loop n 1

let () = print_endline (string_of_int (factorial 5 - quick 5))
