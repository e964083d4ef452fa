let rec insert x sorted =
  match sorted with
  | [] -> [x]
  | y :: rest -> if x <= y then x :: sorted else y :: insert x rest

let rec sort = function
  | [] -> []
  | x :: rest -> insert x (sort rest)

let numbers = sort [3; 1; 2]
let names = sort ["pear"; "apple"]
