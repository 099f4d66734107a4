//! The solver against brute force, and on systems that are known to be hard.

use xten_omega::{Answer, Constraint, Linear, System, Var};

const REACH: i128 = 4;

fn linear(coefficients: &[i128], constant: i128) -> Linear {
    (0..).zip(coefficients).fold(constant.into(), |sum: Linear, (var, &a)| sum + Linear::var(Var(var)) * a)
}

fn holds(constraint: &Constraint, value: &dyn Fn(Var) -> i128) -> bool {
    let evaluate =
        |e: &Linear| e.constant_term() + e.terms().iter().map(|&(v, a)| a * value(v)).sum::<i128>();
    match constraint {
        Constraint::Zero(e) => evaluate(e) == 0,
        Constraint::NotNegative(e) => evaluate(e) >= 0,
        Constraint::AnyOf(any) => any.iter().any(|all| all.iter().all(|one| holds(one, value))),
    }
}

fn random_constraint(random: &mut fastrand::Rng, variables: u32) -> Constraint {
    let coefficients: Vec<i128> = (0..variables).map(|_| random.i128(-7..=7)).collect();
    let expression = linear(&coefficients, random.i128(-12..=12));
    match random.u8(0..10) {
        0 => Constraint::Zero(expression),
        1 => Constraint::not_equal(expression, 0),
        2 => Constraint::AnyOf(vec![
            vec![Constraint::NotNegative(expression), random_constraint(random, variables)],
            vec![random_constraint(random, variables).negated()],
        ])
        .negated(),
        _ => Constraint::NotNegative(expression),
    }
}

fn has_small_solution(system: &System, variables: u32) -> bool {
    let side = 2 * REACH + 1;
    (0..side.pow(variables)).any(|point| {
        let value = |var: Var| point / side.pow(var.0) % side - REACH;
        system.constraints.iter().all(|constraint| holds(constraint, &value))
    })
}

#[test]
fn agrees_with_brute_force() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut satisfiable, mut unsatisfiable) = (0, 0);
    for round in 0..2000 {
        let variables = random.u32(1..=3);
        let mut system: System =
            (0..random.u32(1..7)).map(|_| random_constraint(&mut random, variables)).collect();
        // In a box, brute force refutes as well as it confirms.
        for var in (0..variables).map(Var).filter(|_| round % 2 == 0) {
            system.add(Constraint::at_most(-REACH, var));
            system.add(Constraint::at_most(var, REACH));
        }
        match system.solve() {
            Answer::Satisfiable(model) => {
                satisfiable += 1;
                assert!(system.constraints.iter().all(|c| holds(c, &|var| model.value(var))), "{system:?}");
            }
            Answer::Unsatisfiable => {
                unsatisfiable += 1;
                assert!(!has_small_solution(&system, variables), "{system:?}");
            }
            Answer::Unknown => panic!("no answer for {system:?}"),
        }
    }
    assert!(satisfiable > 400 && unsatisfiable > 400, "{satisfiable} and {unsatisfiable}");
}

fn between(least: i128, expression: Linear, most: i128) -> [Constraint; 2] {
    [Constraint::at_most(least, &expression), Constraint::at_most(expression, most)]
}

/// It has real solutions but no integer one, and only the splinters show that.
fn thin_parallelogram() -> System {
    between(27, linear(&[11, 13], 0), 45).into_iter().chain(between(-10, linear(&[7, -9], 0), 4)).collect()
}

#[test]
fn refutes_what_only_reals_satisfy() {
    assert_eq!(thin_parallelogram().solve(), Answer::Unsatisfiable);
    let parity = System::from_iter([Constraint::Zero(linear(&[2, -2], 1))]);
    assert_eq!(parity.solve(), Answer::Unsatisfiable);
}

#[test]
fn gives_small_witnesses_in_huge_ranges() {
    let (i, j) = (Var(7), Var(900));
    let ranges = [i, j].into_iter().flat_map(|var| between(0, var.into(), 1_000_000_000_000));
    let system: System = ranges.chain([Constraint::not_equal(i, j)]).collect();
    let Answer::Satisfiable(model) = system.solve_within(100) else { panic!("two indices can differ") };
    assert_eq!((model.value(i), model.value(j)), (0, 1));
    assert_eq!(model.evaluate(&(Linear::var(j) * 3 + 1)), Some(4));
}

#[test]
fn a_spent_budget_is_unknown() {
    assert_eq!(thin_parallelogram().solve_within(10), Answer::Unknown);
}

#[test]
fn an_overflow_is_unknown() {
    let huge = Linear::var(Var(0)) * i128::MAX;
    assert_eq!(System::from_iter([Constraint::Zero(huge * 2)]).solve(), Answer::Unknown);
    let big = i128::MAX / 3;
    let rows = [[big, 7], [-(big - 1), 5], [3, -big]].map(|row| Constraint::NotNegative(linear(&row, -big)));
    assert_eq!(System::from_iter(rows).solve(), Answer::Unknown);
}
