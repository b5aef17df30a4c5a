//! Geometric functions (section 8.5) and matrix functions (section 8.6).

use super::number::{Number, Numbers, fold};

pub(super) fn dot<'e>(a: &[Number<'e>], b: &[Number<'e>]) -> Number<'e> {
    fold(a.iter().zip(b).map(|(&x, &y)| x * y), |sum, term| sum + term)
}

/// The length of a vector. That of a scalar is its magnitude, which cannot overflow as its square might.
pub(super) fn length<'e>(vector: &[Number<'e>]) -> Number<'e> {
    match vector {
        [only] => only.unary(super::Primitive::Abs),
        _ => dot(vector, vector).sqrt(),
    }
}

pub(super) fn distance<'e>(a: &[Number<'e>], b: &[Number<'e>]) -> Number<'e> {
    length(&a.iter().zip(b).map(|(&x, &y)| x - y).collect::<Numbers>())
}

pub(super) fn normalize<'e>(vector: &[Number<'e>]) -> Numbers<'e> {
    if let [only] = vector {
        return Numbers::from_elem(*only / length(vector), 1);
    }
    let scale = length(vector).reciprocal();
    vector.iter().map(|&x| x * scale).collect()
}

pub(super) fn cross<'e>(a: &[Number<'e>], b: &[Number<'e>]) -> Numbers<'e> {
    [(1, 2), (2, 0), (0, 1)].into_iter().map(|(i, j)| a[i] * b[j] - b[i] * a[j]).collect()
}

pub(super) fn face_forward<'e>(
    normal: &[Number<'e>],
    incident: &[Number<'e>],
    reference: &[Number<'e>],
) -> Numbers<'e> {
    let opposed = dot(reference, incident).less(0.0);
    normal.iter().map(|&n| opposed.select(n, -n)).collect()
}

pub(super) fn reflect<'e>(incident: &[Number<'e>], normal: &[Number<'e>]) -> Numbers<'e> {
    let twice = dot(normal, incident) * 2.0;
    incident.iter().zip(normal).map(|(&i, &n)| i - twice * n).collect()
}

/// The specification's formula, with its names `eta` and `k`.
pub(super) fn refract<'e>(incident: &[Number<'e>], normal: &[Number<'e>], eta: Number<'e>) -> Numbers<'e> {
    let cosine = dot(normal, incident);
    let eta = eta.convert(cosine.scalar);
    let one = cosine.literal(1.0);
    let k = one - eta * eta * (one - cosine * cosine);
    let is_totally_reflected = k.less(0.0);
    let normal_scale = eta * cosine + k.sqrt();
    let refracted =
        |(&i, &n): (&Number<'e>, &Number<'e>)| is_totally_reflected.select(i.literal(0.0), eta * i - normal_scale * n);
    incident.iter().zip(normal).map(refracted).collect()
}

/// A matrix's components, column by column.
#[derive(Clone, Copy)]
pub(super) struct Matrix<'a, 'e> {
    pub numbers: &'a [Number<'e>],
    pub rows: usize,
}

impl<'e> Matrix<'_, 'e> {
    pub(super) fn row(self, row: usize) -> Numbers<'e> {
        self.numbers.iter().skip(row).step_by(self.rows).copied().collect()
    }

    pub(super) fn transpose(self) -> Numbers<'e> {
        (0..self.rows).flat_map(|row| self.row(row)).collect()
    }

    /// The determinant, expanded along the first column.
    pub(super) fn determinant(self) -> Number<'e> {
        if self.rows == 1 {
            return self.numbers[0];
        }
        fold((0..self.rows).map(|row| self.numbers[row] * self.cofactor(0, row)), |sum, term| sum + term)
    }

    /// The transposed matrix of cofactors, divided by the determinant.
    pub(super) fn inverse(self) -> Numbers<'e> {
        let size = self.rows;
        let determinant = self.determinant();
        (0..size * size).map(|i| self.cofactor(i % size, i / size) / determinant).collect()
    }

    /// The determinant of what is left without one column and one row, with the sign of that position.
    fn cofactor(self, column: usize, row: usize) -> Number<'e> {
        let kept = |i: &usize| i / self.rows != column && i % self.rows != row;
        let rest: Numbers = (0..self.numbers.len()).filter(kept).map(|i| self.numbers[i]).collect();
        let minor = Matrix { numbers: &rest, rows: self.rows - 1 }.determinant();
        if (column + row).is_multiple_of(2) { minor } else { -minor }
    }
}
