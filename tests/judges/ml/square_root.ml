let magnitude x = if x < 0.0 then -. x else x

(* Newton's method. *)
let square_root (x : float) =
  let rec improve guess =
    if magnitude (guess *. guess -. x) < 0.000001 then guess
    else improve ((guess +. x /. guess) /. 2.0)
  in
  improve 1.0

let root_of_two = square_root (float_of_int 2)
