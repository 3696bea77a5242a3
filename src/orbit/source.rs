//! The orbit's share of the Teukolsky source, exact in σ (docs/model.md, "Source").
//!
//! Vectors have the components (0, 1, 3) of Carter's orthonormal frame.

use kerrspiral_kernels::number::Scalar;
use kerrspiral_kernels::teukolsky::{Node, Weights};

use super::anomaly::{Place, half_angle};
use super::motion::Motion;
use super::path::Path;

type Vector<T> = [T; 3];

/// The nodes of the midpoint rule, weighted so that amplitudes are sums over them divided by W.
pub(crate) fn nodes<T: Scalar>(path: &Path<T>, count: usize) -> Vec<Node<T>> {
    let (motion, kappa) = (&path.motion, path.motion.kappa());
    let scale = -path.frequencies()[0] * kappa.pi() / count as f64;
    (0..count)
        .map(|index| {
            let (place, [t, phi]) = path.at(half_angle(kappa, index, count));
            let x = place.r - kappa - 1.0;
            let (outer_log, inner_log) = ((x * 0.5).ln() / kappa, (x * 0.5 + kappa).ln() / kappa);
            Node {
                x,
                r: place.r,
                r2_a2: place.r.square() + motion.a.square(),
                inverse_r: place.inverse_r,
                delta: place.local.delta,
                inverse_delta: place.local.delta.recip(),
                t,
                phi,
                tortoise: place.r + (kappa + 1.0) * outer_log + (kappa - 1.0) * inner_log,
                twist: motion.a * (outer_log - inner_log) * 0.5,
                weights: weights(motion, &place, place.weight * scale),
            }
        })
        .collect()
}

fn weights<T: Scalar>(motion: &Motion<T>, place: &Place<T>, scale: T) -> [Weights<T>; 3] {
    let (u, root) = (place.inverse_r, place.local.delta.sqrt());
    let inverse_root = root.recip();
    let (out, back) = (projections(motion, place, root, 1.0), projections(motion, place, root, -1.0));
    // The factors 1/Δ, 1/√Δ and ½ of the F_j move into the weights, with their logarithmic slopes.
    let half_slope = (place.r - 1.0) * inverse_root.square();
    let factors = [
        (inverse_root.square() * -0.5, half_slope * -2.0),
        (-inverse_root, -half_slope),
        (u.constant(0.5), u.constant(0.0)),
    ];
    [0, 1, 2].map(|j| {
        let (factor, log_slope) = (factors[j].0 * scale, factors[j].1);
        let [out, back] = [out, back].map(|[w, w0, w1, w3]| {
            let of_slope = w1[j] * root * u;
            [of_slope.mul_add(log_slope, w[j]), (w0[j] + w1[j]) * u * inverse_root, w3[j] * u, of_slope]
        });
        let [w, of_k, of_b, of_slope] =
            [0, 1, 2, 3].map(|k| [(out[k] + back[k]) * factor, (out[k] - back[k]) * factor]);
        Weights { w, of_k, of_b, of_slope }
    })
}

/// w_j, w_j⁰, w_j¹ and w_j³ for one sign of ṙ.
fn projections<T: Scalar>(motion: &Motion<T>, place: &Place<T>, root: T, sign: f64) -> [Vector<T>; 4] {
    let (r, local, zero) = (place.r, &place.local, root.constant(0.0));
    let (r_over_root, inverse_r2) = (r / root, place.inverse_r.square());
    let v = [r_over_root * local.big_p, r_over_root * place.r_rate * sign, r * local.boosted_x];
    let inverse_sigma = local.big_sigma.recip();
    let u = [v[0], v[1], r * motion.x].map(|component| component * inverse_sigma);
    let [s0, s1, s3] = u.map(|component| component * motion.sigma);
    let spin = [[zero, -s3, s1], [s3, zero, s0], [-s1, -s0, zero]];

    let alpha = (r - motion.a.square()) * inverse_r2 / root;
    let (beta, gamma) = (root * inverse_r2, motion.a * inverse_r2);
    let connection = |c: usize, z: Vector<T>| match c {
        0 => [alpha * z[1], alpha * z[0] - gamma * z[2], gamma * z[1]],
        1 => [-(gamma * z[2]), zero, -(gamma * z[0])],
        _ => [-(gamma * z[1]), -(gamma * z[0]) - beta * z[2], beta * z[1]],
    };
    let mut w = project(u, v);
    for (c, &row) in spin.iter().enumerate() {
        let (first, second) = (project(connection(c, row), v), project(row, connection(c, v)));
        w = [0, 1, 2].map(|j| w[j] - first[j] - second[j]);
    }
    [w, project(spin[0], v), project(spin[1], v), project(spin[2], v)]
}

/// H₁, H₂ and H₃.
fn project<T: Scalar>(y: Vector<T>, z: Vector<T>) -> Vector<T> {
    let (y_plus, z_plus) = (y[0] + y[1], z[0] + z[1]);
    [y_plus * z_plus, (y_plus * z[2] + y[2] * z_plus) * 0.5, y[2] * z[2]]
}
