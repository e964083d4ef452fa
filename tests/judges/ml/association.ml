let rec lookup key = function
  | [] -> None
  | (k, value) :: rest -> if k = key then Some value else lookup key rest

let ages = [("cat", 15); ("dog", 12)]

let age_of animal =
  match lookup animal ages with
  | Some age -> age
  | None -> -1
