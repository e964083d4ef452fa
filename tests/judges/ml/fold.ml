let rec fold_left f total l =
  match l with
  | [] -> total
  | x :: rest -> fold_left f (f total x) rest

let rec fold_right f l last =
  match l with
  | [] -> last
  | x :: rest -> f x (fold_right f rest last)

let sum l = fold_left (fun a b -> a + b) 0 l
let joined = fold_right (fun s rest -> s ^ rest) ["a"; "b"] ""
let reverse l = fold_left (fun rest x -> x :: rest) [] l
