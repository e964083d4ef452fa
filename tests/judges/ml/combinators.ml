let id x = x
let const x _ = x
let compose f g x = f (g x)
let flip f a b = f b a
let curry f a b = f (a, b)
let uncurry f (a, b) = f a b
let twice f = compose f f

let four = twice (fun n -> n + 2) (id 0)
let shout = twice (fun s -> s ^ "!") (id "hey")
let second = flip (curry fst) 1 "two"
