let rec prefix_all x = function
  | [] -> []
  | l :: rest -> (x :: l) :: prefix_all x rest

let rec subsets = function
  | [] -> [[]]
  | x :: rest ->
    let others = subsets rest in
    prefix_all x others @ others

let all : int list list = subsets [1; 2; 3]
