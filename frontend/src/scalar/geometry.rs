//! Geometric functions (section 8.5) and matrix functions (section 8.6).

use super::number::{Number, Numbers, fold};

pub(super) fn dot<'e>(a: &[Number<'e>], b: &[Number<'e>]) -> Number<'e> {
    fold(a.iter().zip(b).map(|(&x, &y)| x * y), |sum, term| sum + term)
}

pub(super) fn length<'e>(v: &[Number<'e>]) -> Number<'e> {
    match v {
        [only] => only.unary(super::Primitive::Abs),
        _ => dot(v, v).sqrt(),
    }
}

pub(super) fn distance<'e>(a: &[Number<'e>], b: &[Number<'e>]) -> Number<'e> {
    length(&a.iter().zip(b).map(|(&x, &y)| x - y).collect::<Numbers>())
}

pub(super) fn normalize<'e>(v: &[Number<'e>]) -> Numbers<'e> {
    if let [only] = v {
        return Numbers::from_elem(*only / length(v), 1);
    }
    let scale = length(v).reciprocal();
    v.iter().map(|&x| x * scale).collect()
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

pub(super) fn refract<'e>(incident: &[Number<'e>], normal: &[Number<'e>], eta: Number<'e>) -> Numbers<'e> {
    let cosine = dot(normal, incident);
    let (eta, one) = (eta.convert(cosine.scalar), cosine.literal(1.0));
    let k = one - eta * eta * (one - cosine * cosine);
    let (reflected, bend) = (k.less(0.0), eta * cosine + k.sqrt());
    incident.iter().zip(normal).map(|(&i, &n)| reflected.select(i.literal(0.0), eta * i - bend * n)).collect()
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

    pub(super) fn determinant(self) -> Number<'e> {
        if self.rows == 1 {
            return self.numbers[0];
        }
        fold((0..self.rows).map(|row| self.numbers[row] * self.cofactor(0, row)), |sum, term| sum + term)
    }

    pub(super) fn inverse(self) -> Numbers<'e> {
        let (size, determinant) = (self.rows, self.determinant());
        (0..size * size).map(|i| self.cofactor(i % size, i / size) / determinant).collect()
    }

    fn cofactor(self, column: usize, row: usize) -> Number<'e> {
        let kept = |i: &usize| i / self.rows != column && i % self.rows != row;
        let rest: Numbers = (0..self.numbers.len()).filter(kept).map(|i| self.numbers[i]).collect();
        let minor = Matrix { numbers: &rest, rows: self.rows - 1 }.determinant();
        if (column + row).is_multiple_of(2) { minor } else { -minor }
    }
}
