//! Overload resolution, and the inference of type arguments.
//!
//! The candidates that take the operands as they are come first, and those that need a coercion only
//! if there is none. Of these, the one whose parameters fit those of all the others wins.

use super::Checker;
use super::convert::widens_type;
use crate::tree::TypeTest;
use crate::*;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Candidate {
    pub callee: MethodRef,
    /// For an instance operator, which operand is the receiver.
    pub receiver: Option<usize>,
    /// A constructor whose class's own type arguments are left out.
    pub infers_owner: bool,
    /// For a conversion, the type that its result must have.
    pub goal: Option<Type>,
}

impl Candidate {
    pub fn of(callee: MethodRef) -> Self {
        Self { callee, receiver: None, infers_owner: false, goal: None }
    }
}

/// A candidate with its type arguments.
#[derive(Clone)]
pub(super) struct Choice {
    pub callee: MethodRef,
    pub receiver: Option<usize>,
    pub type_args: Vec<Type>,
    /// One for each operand.
    pub formals: Vec<Type>,
}

pub(super) enum Failure {
    NoMatch,
    Ambiguous(Vec<MethodRef>),
}

#[derive(Clone, Copy, PartialEq)]
enum Bound {
    Exact,
    Lower,
    Upper,
}

/// What is known about the type parameters that are being inferred.
struct Inference {
    params: Vec<ParamId>,
    bounds: Vec<(ParamId, Bound, Type)>,
}

impl Checker<'_> {
    pub(super) fn choose(
        &mut self,
        candidates: &[Candidate],
        type_args: &[Type],
        operands: &[Type],
    ) -> Result<Choice, Failure> {
        match self.choose_directly(candidates, type_args, operands) {
            Err(Failure::NoMatch) => self.choose_by(candidates, type_args, operands, Self::can_coerce),
            outcome => outcome,
        }
    }

    pub(super) fn choose_directly(
        &mut self,
        candidates: &[Candidate],
        type_args: &[Type],
        operands: &[Type],
    ) -> Result<Choice, Failure> {
        self.choose_by(candidates, type_args, operands, Self::conforms)
    }

    fn choose_by(
        &mut self,
        candidates: &[Candidate],
        type_args: &[Type],
        operands: &[Type],
        fits: fn(&mut Self, Type, Type) -> bool,
    ) -> Result<Choice, Failure> {
        let mut applicable = Vec::new();
        for &candidate in candidates {
            if let Some(choice) = self.instantiate_candidate(candidate, type_args, operands)
                && operands.iter().zip(&choice.formals).all(|(&operand, &formal)| fits(self, operand, formal))
                && candidate.goal.is_none_or(|goal| self.gives(&choice, goal))
            {
                applicable.push(choice);
            }
        }
        if applicable.len() <= 1 {
            return applicable.pop().ok_or(Failure::NoMatch);
        }
        let mut best: Vec<_> = applicable
            .iter()
            .filter(|&choice| {
                !applicable
                    .iter()
                    .any(|other| self.is_better(other, choice) && !self.is_better(choice, other))
            })
            .cloned()
            .collect();
        // A class can inherit one signature along several paths.
        let is_one_signature = best.iter().skip(1).all(|other| {
            other.formals == best[0].formals
                && (other.callee.owner != best[0].callee.owner || other.callee == best[0].callee)
        });
        let has_errors =
            best.iter().flat_map(|choice| &choice.formals).any(|&ty| self.program.types.has_errors(ty));
        match !best.is_empty() && (is_one_signature || has_errors) {
            true => Ok(best.swap_remove(0)),
            false => Err(Failure::Ambiguous(best.iter().map(|choice| choice.callee).collect())),
        }
    }

    pub(super) fn result_of(&mut self, choice: &Choice) -> Type {
        let declared = self.program.return_type(choice.callee.method);
        let substitution = self.program.call_substitution(choice.callee, &choice.type_args);
        self.program.types.substitute(declared, &substitution)
    }

    fn gives(&mut self, choice: &Choice, goal: Type) -> bool {
        let result = self.result_of(choice);
        self.conforms(result, goal)
    }

    /// Whether `a` is at least as specific as `b`.
    fn is_better(&mut self, a: &Choice, b: &Choice) -> bool {
        if a.formals != b.formals {
            return a.formals.iter().zip(&b.formals).all(|(&a, &b)| {
                self.conforms(a, b) || widens_type(a, b) || (a.primitive().is_some() && self.can_coerce(a, b))
            });
        }
        // With the same types here, the one that is declared for fewer types is the more specific.
        let declared = self.program.param_types(a.callee.method);
        if declared.len() != a.formals.len() || b.receiver.is_some() {
            return b.receiver.is_none();
        }
        let is_generic = !a.type_args.is_empty();
        // Two methods of the user's that only the class's type arguments make alike are ambiguous.
        if !is_generic
            && b.type_args.is_empty()
            && !self.program.sources.is_library(self.program.method(a.callee.method).header.span)
        {
            return true;
        }
        let general = Candidate::of(MethodRef {
            owner: self.program.self_type(self.program.method(b.callee.method).owner),
            ..b.callee
        });
        let covers = self.instantiate_candidate(general, &[], &declared).is_some_and(|choice| {
            declared.iter().zip(&choice.formals).all(|(&own, &other)| self.conforms(own, other))
        });
        let is_plain = declared.iter().all(|&ty| !self.program.types.has_params(ty));
        if b.type_args.is_empty() { !is_generic && (covers || is_plain) } else { !is_generic || covers }
    }

    /// Its formals for these operands, whether or not they fit. `None` if the counts are wrong or the
    /// type arguments cannot be inferred.
    pub(super) fn instantiate_candidate(
        &mut self,
        candidate: Candidate,
        type_args: &[Type],
        operands: &[Type],
    ) -> Option<Choice> {
        let Candidate { mut callee, receiver, infers_owner, goal } = candidate;
        let declared = self.program.param_types(callee.method);
        if declared.len() + usize::from(receiver.is_some()) != operands.len() {
            return None;
        }
        let method = self.program.method(callee.method);
        let owner = method.owner;
        let params = if infers_owner {
            self.program.class(owner).own_params().to_vec()
        } else {
            method.type_params.clone()
        };
        let mut type_args = type_args.to_vec();
        if type_args.is_empty() && !params.is_empty() {
            let mut inference = Inference { params, bounds: Vec::new() };
            let args = operands.iter().enumerate().filter(|&(index, _)| Some(index) != receiver);
            for (&formal, (_, &actual)) in declared.iter().zip(args) {
                self.constrain(&mut inference, formal, actual, Bound::Lower);
            }
            if let Some(goal) = goal {
                let result = self.program.return_type(callee.method);
                self.constrain(&mut inference, result, goal, Bound::Upper);
            }
            type_args = self.solve(inference, callee)?;
        } else if type_args.len() != params.len() {
            return None;
        }
        if infers_owner {
            let outer = &self.program.types.args(callee.owner)[..self.program.class(owner).outer_params];
            let args = [outer, &std::mem::take(&mut type_args)].concat();
            callee.owner = self.program.types.class(owner, &args);
        }
        let substitution = self.program.call_substitution(callee, &type_args);
        let mut formals = self.program.types.substitute_all(&declared, &substitution);
        if let Some(index) = receiver {
            formals.insert(index, callee.owner);
        }
        Some(Choice { callee, receiver, type_args, formals })
    }

    /// Notes what it takes for `actual` to be that kind of bound of `formal`.
    fn constrain(&mut self, inference: &mut Inference, formal: Type, actual: Type, bound: Bound) {
        if !self.program.types.has_params(formal) {
            return;
        }
        let class = match *self.program.types.kind(formal) {
            TypeKind::Param(param) if inference.params.contains(&param) => {
                return inference.bounds.push((param, bound, actual));
            }
            TypeKind::Class(class, _) => class,
            _ => return,
        };
        let (formal, actual) = match bound {
            Bound::Upper => {
                let Some(formal) =
                    self.program.class_id(actual).and_then(|class| self.ancestor_of_class(formal, class))
                else {
                    return;
                };
                (formal, actual)
            }
            _ => {
                let Some(actual) = self.ancestor_of_class(actual, class) else { return };
                (formal, actual)
            }
        };
        let arity = self.program.function_parts(formal).map(|(params, _)| params.len());
        let (formals, actuals) =
            (self.program.types.args(formal).to_vec(), self.program.types.args(actual).to_vec());
        for (index, (formal, actual)) in formals.into_iter().zip(actuals).enumerate() {
            let bound = match (arity, bound) {
                (Some(arity), _) if index == arity => bound,
                (Some(_), Bound::Lower) => Bound::Upper,
                (Some(_), Bound::Upper) => Bound::Lower,
                _ => Bound::Exact,
            };
            self.constrain(inference, formal, actual, bound);
        }
    }

    pub(super) fn ancestor_of_class(&mut self, ty: Type, class: ClassId) -> Option<Type> {
        let ancestors = self.program.known_ancestors(&self.facts, ty);
        ancestors.iter().copied().find(|&ancestor| self.program.class_id(ancestor) == Some(class))
    }

    fn solution(&mut self, inference: &Inference, param: ParamId) -> Option<Type> {
        let of_kind = |kind| {
            inference
                .bounds
                .iter()
                .filter(move |bound| (bound.0, bound.1) == (param, kind))
                .map(|bound| bound.2)
        };
        let lower = self.join(of_kind(Bound::Lower));
        let upper = of_kind(Bound::Upper).reduce(|a, b| if self.conforms(b, a) { b } else { a });
        // The upper bound can be met by a coercion, as where `0` starts a sum of `Double`s.
        let useful_lower = lower
            .filter(|&lower| lower != Type::NULL && upper.is_none_or(|upper| self.conforms(lower, upper)));
        of_kind(Bound::Exact).next().or(useful_lower).or(upper).or(lower.map(|_| Type::ANY))
    }

    fn solve(&mut self, mut inference: Inference, callee: MethodRef) -> Option<Vec<Type>> {
        let params = inference.params.clone();
        let mut solved: Vec<_> = params.iter().map(|&param| self.solution(&inference, param)).collect();
        // The guard can tie what the operands leave open to what they settle.
        while solved.contains(&None) {
            let mut known = self.program.substitution_of(callee.owner);
            let mut open = Vec::new();
            for (&param, solution) in params.iter().zip(&solved) {
                let ty = self.program.types.param(param);
                known.bind(&[param], &[solution.unwrap_or(ty)]);
                open.extend(solution.is_none().then_some(param));
            }
            let mut blanked = Substitution::default();
            blanked.bind(&open, &vec![Type::ERROR; open.len()]);
            for &test in self.program.method_guard(callee.method).iter() {
                let TypeTest::Subtype(sub, sup) = self.program.substitute_test(test, &known) else {
                    continue;
                };
                for (formal, actual, bound) in [(sup, sub, Bound::Lower), (sub, sup, Bound::Upper)] {
                    if self.program.types.substitute(actual, &blanked) == actual {
                        self.constrain(&mut inference, formal, actual, bound);
                    }
                }
            }
            let next: Vec<_> = params
                .iter()
                .zip(&solved)
                .map(|(&param, old)| old.or_else(|| self.solution(&inference, param)))
                .collect();
            if next == solved {
                return None;
            }
            solved = next;
        }
        solved.into_iter().collect()
    }
}
