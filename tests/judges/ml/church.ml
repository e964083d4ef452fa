let zero _ x = x
let successor n f x = f (n f x)
let plus m n f x = m f (n f x)
let times m n f = m (n f)

let to_int n = n (fun k -> k + 1) 0
let to_marks n = n (fun s -> "|" ^ s) ""

let two f = successor (successor zero) f

let six = to_int (times two (plus two (successor zero)))
let marks = to_marks two
