use std::f64::consts::PI;

use crate::{
    Formula, Tape, Variable,
    function::{Binary, Unary},
    parser::{MAX_DEPTH, MAX_LENGTH},
};

fn parse(text: &str) -> Formula {
    Formula::parse(text).unwrap_or_else(|error| panic!("{text}: {error:?}"))
}

fn at(formula: &Formula, x: f64, y: f64) -> f64 {
    Tape::new([formula]).evaluate(&[[x, y]], 0.25)[0]
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, expected) in [
        ("-x^2", -9.0),
        ("2^3^2", 512.0),
        ("2^-1", 0.5),
        ("y**x**y", 512.0),
        ("y^-x*4", 0.5),
        ("x-y-1", 0.0),
        ("12/x/y", 2.0),
        ("x/y*4", 6.0),
        ("1+x*y", 7.0),
        ("(-x)^3", -27.0),
        ("x - -y", 5.0),
        ("+.5e1 + 2.E+0", 7.0),
        ("t + z", 0.25),
        ("max(x, y) - min(x, pow(y, 0))", 2.0),
        ("atan2(0, -x)", PI),
        ("hypot(x, 2*y)", 5.0),
        ("step(x - 3) + sign(-y)", 0.0),
        ("x^-2 * 9", 1.0),
        ("y^100", 2.0_f64.powi(100)),
    ] {
        assert_eq!(at(&parse(text), 3.0, 2.0), expected, "{text}");
    }
}

#[test]
fn constants_fold_and_variables_are_known() {
    assert_eq!(parse("2*cos(pi) + 0*x + (y - y)").as_constant(), Some(-2.0));
    let formula = parse("x*t");
    assert!(
        formula.uses(Variable::T) && !formula.uses(Variable::Y) && formula.as_constant().is_none()
    );
    assert_eq!(
        (formula.clone() * parse("y") - formula)
            .derivative(Variable::Z)
            .as_constant(),
        Some(0.0)
    );
    let large = at(&parse("1e200*x*1e200"), 1e-300, 0.0);
    assert!((large / 1e100 - 1.0).abs() < 1e-15);
}

#[test]
fn errors_point_to_the_fault() {
    for (text, culprit, expected) in [
        ("1 + sine(x)", "sine", "`sin`?"),
        ("sqr(x)", "sqr", "`sqrt`?"),
        ("arctan(x)", "arctan", "`atan`?"),
        ("2*Pi", "Pi", "`pi`?"),
        ("2*r", "r", "use one of `x`"),
        ("2x", "x", "`*`"),
        ("x(1 - y)", "(", "`*`"),
        ("(x + (y)", "(", "never closed"),
        ("x)", ")", "remove"),
        ("x +", "", "ends"),
        ("", "", "ends"),
        ("1,5", ",", "point"),
        ("1.2.3", "1.2.3", "not a number"),
        ("x²", "²", "operators"),
        ("sin x", "sin", "one argument"),
        ("min(x)", "min(x)", "two arguments"),
        ("0*sqrt(-1)", "sqrt(-1)", "NaN"),
        ("1 + x/0", "x/0", "zero"),
        ("1e999^0", "1e999", "infinity"),
    ] {
        let error = Formula::parse(text).unwrap_err();
        assert_eq!(&text[error.range()], culprit);
        assert!(error.to_string().contains(expected), "{error:?}");
    }
}

#[test]
fn nan_is_not_hidden() {
    for text in [
        "max(sqrt(x), 0)",
        "min(0, log(x))",
        "step(sqrt(x))",
        "sign(sqrt(x))",
        "sin(sqrt(x))",
    ] {
        assert!(at(&parse(text), -1.0, 0.0).is_nan(), "{text}");
    }
}

#[test]
fn derivatives_agree_with_difference_quotients() {
    let unary =
        Unary::NAMED.map(|(name, _)| format!("{name}(x*y^2 + {})", u8::from(name == "acosh")));
    let binary = Binary::NAMED.map(|(name, _)| format!("{name}(x*x*y, exp(x) - y)"));
    let others = [
        "x/(y + x^2)",
        "x^-3",
        "2^(x*y)",
        "x^t",
        "abs(y - 3*x)^3",
        "cbrt(-x)",
    ]
    .map(String::from);
    for text in unary.iter().chain(&binary).chain(&others) {
        let first = parse(text);
        for formula in [
            first.derivative(Variable::X),
            first.derivative(Variable::Y),
            first,
        ] {
            let (x, y, h) = (0.6, 0.7, 1e-6);
            let quotient = (at(&formula, x + h, y) - at(&formula, x - h, y)) / (2.0 * h);
            let exact = at(&formula.derivative(Variable::X), x, y);
            assert!(
                (exact - quotient).abs() < 1e-7 * (1.0 + exact.abs()),
                "{text}: {exact} {quotient}"
            );
        }
    }
}

#[test]
fn smooth_formulas_have_finite_derivatives() {
    for (text, x, slope, laplacian) in [
        ("x^2", 0.0, 0.0, 2.0),
        ("x^3", -2.0, 12.0, -12.0),
        ("x^(4*t)", 0.0, 1.0, 0.0),
        ("x^2.5", 0.0, 0.0, 0.0),
        ("max(0, x)^1.5", -1.0, 0.0, 0.0),
        ("hypot(x, y)^3", 0.0, 0.0, 0.0),
        ("(x^2 + y^2)^1.5", 0.0, 0.0, 0.0),
        ("sqrt(x^2 + y^2)^3", 0.0, 0.0, 0.0),
        ("abs(x)^2", 0.0, 0.0, 2.0),
        ("x + sqrt(t - 0.25)", 1.0, 1.0, 0.0),
    ] {
        let formula = parse(text);
        assert_eq!(
            [&formula.gradient(2)[0], &formula.laplacian(2)].map(|f| at(f, x, 0.0)),
            [slope, laplacian],
            "{text}"
        );
    }
}

#[test]
fn the_largest_formulas_need_little_stack_and_do_not_blow_up() {
    let work = || {
        let nested = |depth: usize| format!("{}x{}", "sin(y*".repeat(depth), ")".repeat(depth));
        let flat = "x*y+t+".repeat(MAX_LENGTH / 6) + "x";
        for text in [&nested(MAX_DEPTH), &flat, &("x*y/t*".repeat(2000) + "x")] {
            let formula = parse(text);
            let laplacian = formula.laplacian(2);
            assert!(laplacian.nodes.len() < 30 * formula.nodes.len());
            assert!(at(&laplacian, 0.5, 0.5).is_finite());
        }
        for text in [
            nested(MAX_DEPTH + 1),
            "-".repeat(9999),
            "x^".repeat(9999),
            "(".repeat(9999),
            flat + "+x+x",
        ] {
            assert!(
                Formula::parse(&text)
                    .unwrap_err()
                    .reason()
                    .contains("limit")
            );
        }
    };
    // Half of the smallest main stack in common use, which is that of Windows.
    std::thread::Builder::new()
        .stack_size(512 << 10)
        .spawn(work)
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn batches_of_any_size_agree_with_single_points() {
    fn shared(tape: &(impl Send + Sync + Clone)) -> impl Send {
        tape.clone()
    }
    let tape = Tape::new(&["sin(9*x)*z/y", "exp(y)^t", "7", "x"].map(parse));
    shared(&tape);
    for count in 0..80 {
        let points: Vec<f64> = (0..3 * count).map(|i| f64::from(i as u32).cos()).collect();
        let mut out = vec![f64::NAN; 4 * count];
        let (points, _) = points.as_chunks::<3>();
        tape.evaluate_into(points, 0.5, &mut out);
        for (i, &point) in points.iter().enumerate() {
            assert_eq!(
                tape.evaluate(&[point], 0.5),
                [0, 1, 2, 3].map(|output| out[output * count + i])
            );
        }
    }
}

#[test]
fn a_shared_sine_and_cosine_each_keep_their_place() {
    let tape = Tape::new(&["cos(x)", "sin(y)", "sin(x)"].map(parse));
    let values = tape.evaluate(&[[PI / 6.0, -PI / 2.0]], 0.0);
    for (value, expected) in values.into_iter().zip([0.75_f64.sqrt(), -1.0, 0.5]) {
        assert!((value - expected).abs() <= f64::EPSILON, "{value}");
    }
}

#[test]
fn sine_and_cosine_agree_with_the_standard_library() {
    let tape = Tape::new(&["sin(x)", "cos(x)"].map(parse));
    for step in [
        1e-200,
        1e-9,
        1.234e-4,
        0.1,
        PI / 4.0,
        31.0 * PI / 2.0,
        77.7,
        1e200,
    ] {
        let angles: Vec<f64> = (-20_000..20_000).map(|i| f64::from(i) * step).collect();
        let out = tape.evaluate(angles.as_chunks::<1>().0, 0.0);
        let expected = angles
            .iter()
            .map(|x| x.sin())
            .chain(angles.iter().map(|x| x.cos()));
        for (value, expected) in out.into_iter().zip(expected) {
            assert!(
                (value - expected).abs() <= 2.0 * f64::EPSILON * expected.abs(),
                "{step}: {value} {expected}"
            );
        }
    }
}
