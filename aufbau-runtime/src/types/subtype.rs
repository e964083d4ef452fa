//! Subtyping and disjointness of types without unknowns.

use smallvec::{SmallVec, smallvec};

use rustc_hash::FxHashSet;

use super::{Kind, Term, TermList, Terms};

/// Only a choice among alternatives recurses, and no real type nests choices this deep.
const DEEPEST_CHOICE: u32 = 200;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Claim {
    Within(Term, Term),
    Apart(Term, Term),
}

pub(super) type Claims = SmallVec<[Claim; 8]>;

/// What one question has spent and assumed.
#[derive(Default)]
struct Proof {
    fuel: u32,
    /// The claims about named types that were unfolded, unless they then failed.
    unfolded: Vec<Claim>,
    is_unfolded: FxHashSet<Claim>,
}

impl Terms {
    pub fn is_subtype(&mut self, small: Term, large: Term) -> bool {
        if small == large || !(self.is_loose(small) || self.is_loose(large)) {
            return small == large;
        }
        let mut proof = Proof { fuel: self.size_limit, ..Proof::default() };
        let holds = self.holds(Claim::Within(small, large), 0, &mut proof);
        self.work += u64::from(self.size_limit - proof.fuel);
        holds
    }

    fn holds(&mut self, claim: Claim, depth: u32, proof: &mut Proof) -> bool {
        let assumed = proof.unfolded.len();
        let holds = self.reduce(claim, depth, proof);
        if !holds {
            proof.unfolded.drain(assumed..).for_each(|claim| _ = proof.is_unfolded.remove(&claim));
        }
        holds
    }

    fn reduce(&mut self, claim: Claim, depth: u32, proof: &mut Proof) -> bool {
        let mut claims: Claims = smallvec![claim];
        while let Some(claim) = claims.pop() {
            if depth == DEEPEST_CHOICE || proof.fuel == 0 {
                self.overflowed = true;
                return false;
            }
            proof.fuel -= 1;
            let (Claim::Within(first, second) | Claim::Apart(first, second)) = claim;
            let (a, b) = (self.node(first), self.node(second));
            match (claim, a.kind, b.kind) {
                (Claim::Within(..), ..) if first == second => {}
                (_, Kind::Bottom, _) | (Claim::Within(..), _, Kind::Top) | (Claim::Apart(..), _, Kind::Bottom) => {}
                // A bound is only part of a pattern, of which a "no" must be certain.
                (_, Kind::Bound, _) | (_, _, Kind::Bound) => {}
                (Claim::Within(..), Kind::Literal, _) if self.values_of(first) != first => {
                    claims.push(Claim::Within(self.values_of(first), second));
                }
                (Claim::Apart(..), ..) if [first, second].iter().any(|&ty| self.values_of(ty) != ty) => {
                    claims.push(Claim::Apart(self.values_of(first), self.values_of(second)));
                }
                // A claim that comes round again holds: values are finite, so none could show that it does not.
                (_, Kind::Named, _) | (_, _, Kind::Named) if proof.is_unfolded.contains(&claim) => {}
                (_, Kind::Named, _) | (_, _, Kind::Named) => {
                    proof.is_unfolded.insert(claim);
                    proof.unfolded.push(claim);
                    let (first, second) = (self.unfolded(first), self.unfolded(second));
                    claims.push(if let Claim::Within(..) = claim {
                        Claim::Within(first, second)
                    } else {
                        Claim::Apart(first, second)
                    });
                }
                (Claim::Within(..), Kind::Union, _) => {
                    claims.extend(self.items(a.left).map(|member| Claim::Within(member, second)));
                }
                (Claim::Within(..), _, Kind::Not) => claims.push(Claim::Apart(first, b.left)),
                (Claim::Within(..), _, Kind::Union) => {
                    let members = self.members(second);
                    let mut within = |&member: &Term| self.holds(Claim::Within(first, member), depth + 1, proof);
                    if !members.contains(&first) && !members.iter().any(&mut within) {
                        return false;
                    }
                }
                (Claim::Within(..), Kind::Arrow, Kind::Arrow) => {
                    claims.extend([Claim::Within(b.left, a.left), Claim::Within(a.right, b.right)]);
                }
                (Claim::Within(..), ..) if a.is_data() && self.is_data_within(first, second, &mut claims) => {}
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
                _ if a.is_data() || b.is_data() => {
                    let mut reasons = Claims::new();
                    if !self.is_data_apart(first, second, &mut reasons)
                        && !reasons.into_iter().any(|it| self.holds(it, depth + 1, proof))
                    {
                        return false;
                    }
                }
                _ if (a.kind, a.tag) != (b.kind, b.tag) => {}
                _ => {
                    let (ours, theirs): (TermList, TermList) =
                        (self.items(a.left).collect(), self.items(b.left).collect());
                    let apart = |(&x, &y): (&Term, &Term)| self.holds(Claim::Apart(x, y), depth + 1, proof);
                    if ours.len() == theirs.len() && !ours.iter().zip(&theirs).any(apart) {
                        return false;
                    }
                }
            }
        }
        true
    }
}
