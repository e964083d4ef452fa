let rec hanoi discs source target spare =
  if discs = 0 then []
  else
    hanoi (discs - 1) source spare target
    @ [(discs, source, target)]
    @ hanoi (discs - 1) spare target source

let describe (disc, source, target) =
  string_of_int disc ^ ": " ^ source ^ " to " ^ target

let count = List.length (hanoi 4 "left" "right" "middle")
