//! The upper triangular factor R of a matrix Γ = RᵀR. Γ itself is never formed, since that would
//! square its condition number and lose the spin.

use super::parameter::Parameter;

const SIZE: usize = Parameter::COUNT;

pub(super) type Row = [f64; SIZE];

#[derive(Clone, Debug, Default)]
pub(super) struct Triangle {
    pub rows: [Row; SIZE],
}

impl Triangle {
    /// Adds the outer product of `row` to Γ, by Givens rotations (Golub and Van Loan, Matrix Computations, 6.5).
    pub fn add(&mut self, mut row: Row) {
        for (index, own) in self.rows.iter_mut().enumerate() {
            if row[index] == 0.0 {
                continue;
            }
            let length = own[index].hypot(row[index]);
            let cos = own[index] / length;
            let sin = row[index] / length;
            for (own, other) in own[index..].iter_mut().zip(&mut row[index..]) {
                (*own, *other) = (cos * *own + sin * *other, cos * *other - sin * *own);
            }
        }
    }

    /// √Γ_ii.
    pub fn column_length(&self, column: usize) -> f64 {
        self.rows.iter().fold(0.0, |length, row| row[column].hypot(length))
    }

    /// R⁻¹, which is upper triangular too. No element of the diagonal may be zero.
    pub fn inverse(&self) -> [Row; SIZE] {
        let mut inverse = [[0.0; SIZE]; SIZE];
        for (index, row) in self.rows.iter().enumerate().rev() {
            let mut own = [0.0; SIZE];
            own[index] = 1.0;
            for later in index + 1..SIZE {
                own = std::array::from_fn(|column| own[column] - row[later] * inverse[later][column]);
            }
            inverse[index] = own.map(|element| element / row[index]);
        }
        inverse
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_remainder_survives_that_the_matrix_itself_would_lose() {
        // The first two columns differ by 1e-10, whose square is far below the rounding of Γ.
        let mut triangle = Triangle::default();
        for sign in [1.0, -1.0] {
            let mut row = [0.0; SIZE];
            row[..2].copy_from_slice(&[1.0, 1.0 + sign * 1e-10]);
            triangle.add(row);
        }
        for index in 2..SIZE {
            triangle.rows[index][index] = 1.0;
        }
        assert!((triangle.inverse()[1][1].abs() * 2.0_f64.sqrt() * 1e-10 - 1.0).abs() < 1e-5);
    }
}
