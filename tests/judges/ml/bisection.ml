let rec bisect (f : float -> float) (range : float * float) steps =
  let low = fst range in
  let high = snd range in
  let middle = (low +. high) /. 2.0 in
  if steps = 0 then middle
  else if f low *. f middle <= 0.0 then bisect f (low, middle) (steps - 1)
  else bisect f (middle, high) (steps - 1)

let solve f : float option =
  if f 0.0 *. f 10.0 > 0.0 then None else Some (bisect f (0.0, 10.0) 40)
