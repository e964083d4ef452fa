//! Subtyping and disjointness of types without unknowns.

use smallvec::{SmallVec, smallvec};

use super::{Kind, Term, TermList, Terms};

/// Only a choice among alternatives recurses, and no real type nests choices this deep.
const DEEPEST_CHOICE: u32 = 200;

#[derive(Clone, Copy)]
enum Claim {
    Within(Term, Term),
    Apart(Term, Term),
}

impl Terms {
    pub fn is_subtype(&mut self, small: Term, large: Term) -> bool {
        if small == large || !(self.is_loose(small) || self.is_loose(large)) {
            return small == large;
        }
        let mut fuel = self.size_limit;
        let holds = self.holds(Claim::Within(small, large), 0, &mut fuel);
        self.work += u64::from(self.size_limit - fuel);
        holds
    }

    fn holds(&mut self, claim: Claim, depth: u32, fuel: &mut u32) -> bool {
        let mut claims: SmallVec<[Claim; 8]> = smallvec![claim];
        while let Some(claim) = claims.pop() {
            if depth == DEEPEST_CHOICE || *fuel == 0 {
                self.overflowed = true;
                return false;
            }
            *fuel -= 1;
            let (Claim::Within(first, second) | Claim::Apart(first, second)) = claim;
            let (a, b) = (self.node(first), self.node(second));
            match (claim, a.kind, b.kind) {
                (Claim::Within(..), ..) if first == second => {}
                (_, Kind::Bottom, _) | (Claim::Within(..), _, Kind::Top) | (Claim::Apart(..), _, Kind::Bottom) => {}
                // A bound is only part of a pattern, of which a "no" must be certain.
                (_, Kind::Bound, _) | (_, _, Kind::Bound) => {}
                (Claim::Within(..), Kind::Union, _) => {
                    claims.extend(self.items(a.left).map(|member| Claim::Within(member, second)));
                }
                (Claim::Within(..), _, Kind::Not) => claims.push(Claim::Apart(first, b.left)),
                (Claim::Within(..), _, Kind::Union) => {
                    let members = self.members(second);
                    let mut within = |&member: &Term| self.holds(Claim::Within(first, member), depth + 1, fuel);
                    if !members.contains(&first) && !members.iter().any(&mut within) {
                        return false;
                    }
                }
                (Claim::Within(..), Kind::Arrow, Kind::Arrow) => {
                    claims.extend([Claim::Within(b.left, a.left), Claim::Within(a.right, b.right)]);
                }
                (Claim::Within(..), ..) => return false,
                (_, Kind::Union, _) => claims.extend(self.items(a.left).map(|member| Claim::Apart(member, second))),
                (_, _, Kind::Union) => claims.push(Claim::Apart(second, first)),
                (_, Kind::Not, _) => claims.push(Claim::Within(second, a.left)),
                (_, _, Kind::Not) => claims.push(Claim::Within(first, b.left)),
                (_, Kind::Top | Kind::Opaque, _) | (_, _, Kind::Top | Kind::Opaque) | (_, Kind::Arrow, Kind::Arrow) => {
                    return false;
                }
                // Such a tuple is its one element, for most of the types that the element stands for.
                _ if [a, b]
                    .iter()
                    .any(|it| it.kind == Kind::Tuple && self.sides(it.left) == (Term::OPAQUE, Term::NIL)) =>
                {
                    return false;
                }
                _ if (a.kind, a.tag) != (b.kind, b.tag) => {}
                _ => {
                    let (ours, theirs): (TermList, TermList) =
                        (self.items(a.left).collect(), self.items(b.left).collect());
                    let apart = |(&x, &y): (&Term, &Term)| self.holds(Claim::Apart(x, y), depth + 1, fuel);
                    if ours.len() == theirs.len() && !ours.iter().zip(&theirs).any(apart) {
                        return false;
                    }
                }
            }
        }
        true
    }
}
