let rec power times one base n =
  if n = 0 then one
  else
    let half = power times one base (n / 2) in
    let square = times half half in
    if n mod 2 = 0 then square else times base square

let kilo = power (fun a b -> a * b) 1 2 10
let growth = power (fun a b -> a *. b) 1.0 1.05 30
let line = power (fun a b -> a ^ b) "" "-" 80
