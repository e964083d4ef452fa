let rec exists test = function
  | [] -> false
  | x :: rest -> test x || exists test rest

let for_all test l = not (exists (fun x -> not (test x)) l)

let member x l = exists (fun y -> x = y) l

let subset a b = for_all (fun x -> member x b) a

let holds = subset [1] [1; 2] && member "b" ["a"; "b"]
