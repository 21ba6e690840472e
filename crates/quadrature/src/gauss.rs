//! Gauss–Jacobi rules, and their products collapsed onto a simplex.

/// The points and weights of the collapsed product rule. The weights sum to 1.
pub(crate) fn collapsed(dimension: usize, degree: usize) -> Vec<([f64; 3], f64)> {
    let mut rule = vec![([0.0; 3], 1.0)];
    for axis in 0..dimension {
        // The simplex is a cone over that of one dimension less, whose sections shrink as 1 − t.
        let line = jacobi(degree / 2 + 1, axis as f64);
        let mut cone = Vec::with_capacity(rule.len() * line.len());
        for (t, height_weight) in line {
            for (base, weight) in &rule {
                let mut point = base.map(|x| x * (1.0 - t));
                point[axis] = t;
                cone.push((point, weight * height_weight));
            }
        }
        rule = cone;
    }
    rule
}

/// The Gauss rule of `count` points on (0, 1) for the weight (1 − t)^α, scaled to sum to 1.
fn jacobi(count: usize, alpha: f64) -> Vec<(f64, f64)> {
    // The orthonormal polynomials on (−1, 1) obey b(n+1) p(n+1) = (x − a(n)) p(n) − b(n) p(n−1).
    let a = |n: f64| match 2.0 * n + alpha {
        0.0 => 0.0,
        s => -alpha * alpha / (s * (s + 2.0)),
    };
    let b = |n: f64| match 2.0 * n + alpha {
        _ if n == 0.0 => 0.0,
        s => 2.0 * n * (n + alpha) / (s * (s * s - 1.0).sqrt()),
    };
    // The number of roots above x, by Sturm's theorem, and the Christoffel weight at x.
    let evaluate = |x: f64| {
        let (mut previous, mut p, mut roots, mut squares) = (0.0, 1.0, 0, 0.0);
        for n in (0..count).map(|n| n as f64) {
            squares += p * p;
            (previous, p) = (p, ((x - a(n)) * p - b(n) * previous) / b(n + 1.0));
            roots += usize::from((p < 0.0) != (previous < 0.0));
        }
        (roots, 1.0 / squares)
    };
    let node = |index| {
        let (mut low, mut high) = (-1.0, 1.0);
        for _ in 0..=f64::MANTISSA_DIGITS + 1 {
            let middle = (low + high) / 2.0;
            if evaluate(middle).0 >= count - index {
                low = middle;
            } else {
                high = middle;
            }
        }
        ((1.0 + high) / 2.0, evaluate(high).1)
    };
    (0..count).map(node).collect()
}
