//! Linear least squares by Householder reflections (Golub and Van Loan, Matrix Computations, 5.2).

/// The QR factors of a matrix with at least as many rows as columns.
pub(super) struct LeastSquares {
    /// Column k holds R above row k, and its reflection's unit vector from row k down.
    columns: Vec<Vec<f64>>,
    /// The diagonal of R.
    diagonal: Vec<f64>,
}

impl LeastSquares {
    pub fn new(mut columns: Vec<Vec<f64>>) -> Self {
        let mut diagonal = Vec::with_capacity(columns.len());
        for index in 0..columns.len() {
            let (done, later) = columns.split_at_mut(index + 1);
            let vector = &mut done[index][index..];
            // This sign keeps the first entry from cancelling.
            let length = -dot(vector, vector).sqrt().copysign(vector[0]);
            vector[0] -= length;
            let norm = dot(vector, vector).sqrt();
            vector.iter_mut().for_each(|entry| *entry /= norm);
            for column in later {
                reflect(vector, &mut column[index..]);
            }
            diagonal.push(length);
        }
        Self { columns, diagonal }
    }

    /// The combination of the columns that lies nearest to `values`.
    pub fn solve(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (index, column) in self.columns.iter().enumerate() {
            reflect(&column[index..], &mut values[index..]);
        }
        values.truncate(self.columns.len());
        for (index, column) in self.columns.iter().enumerate().rev() {
            let coefficient = values[index] / self.diagonal[index];
            values[index] = coefficient;
            for (value, entry) in values[..index].iter_mut().zip(column) {
                *value -= coefficient * entry;
            }
        }
        values
    }
}

fn reflect(unit: &[f64], values: &mut [f64]) {
    let along = 2.0 * dot(unit, values);
    for (value, entry) in values.iter_mut().zip(unit) {
        *value -= along * entry;
    }
}

/// Four separate sums let the compiler use SIMD, in an order that is the same on every CPU.
fn dot(x: &[f64], y: &[f64]) -> f64 {
    let (x_fours, x_rest) = x.as_chunks::<4>();
    let (y_fours, y_rest) = y.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (x, y) in x_fours.iter().zip(y_fours) {
        for lane in 0..4 {
            sums[lane] += x[lane] * y[lane];
        }
    }
    sums.iter().sum::<f64>() + x_rest.iter().zip(y_rest).map(|(x, y)| x * y).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_through_five_points_is_the_textbook_one() {
        let columns = vec![vec![1.0; 5], vec![0.0, 1.0, 2.0, 3.0, 4.0]];
        let line = LeastSquares::new(columns).solve(vec![1.0, 3.0, 2.0, 5.0, 4.0]);
        assert!((line[0] - 1.4).abs() < 1e-14 && (line[1] - 0.8).abs() < 1e-14, "{line:?}");
    }
}
