let rec partition test = function
  | [] -> ([], [])
  | x :: rest ->
    let (yes, no) = partition test rest in
    if test x then (x :: yes, no) else (yes, x :: no)

let rec quicksort = function
  | [] -> []
  | pivot :: rest ->
    let (small, large) = partition (fun x -> x < pivot) rest in
    quicksort small @ pivot :: quicksort large
