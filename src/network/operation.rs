//! The comparisons and the arithmetic of terms.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// It rounds down.
    Divide,
    /// What [`Arithmetic::Divide`] leaves, which has the sign of the divisor.
    Remainder,
    Minimum,
    Maximum,
    /// The exclusive or of the bits, in two's complement.
    Xor,
}

impl Comparison {
    #[inline]
    pub(crate) fn holds(self, left: i64, right: i64) -> bool {
        match self {
            Comparison::Equal => left == right,
            Comparison::Unequal => left != right,
            Comparison::Less => left < right,
            Comparison::AtMost => left <= right,
            Comparison::Greater => left > right,
            Comparison::AtLeast => left >= right,
        }
    }
}

impl Arithmetic {
    pub(crate) fn divides(self) -> bool {
        matches!(self, Arithmetic::Divide | Arithmetic::Remainder)
    }

    /// It is `None` on overflow. A division by zero is undefined, and its filler is zero.
    #[inline]
    pub(crate) fn apply(self, left: i64, right: i64) -> Option<i64> {
        let rounds_up = |rest: i64| rest != 0 && (rest < 0) != (right < 0);
        match self {
            Arithmetic::Add => left.checked_add(right),
            Arithmetic::Subtract => left.checked_sub(right),
            Arithmetic::Multiply => left.checked_mul(right),
            Arithmetic::Divide | Arithmetic::Remainder if right == 0 => Some(0),
            Arithmetic::Divide => Some(left.checked_div(right)? - i64::from(rounds_up(left % right))),
            Arithmetic::Remainder => {
                let rest = left.wrapping_rem(right);
                Some(if rounds_up(rest) { rest + right } else { rest })
            }
            Arithmetic::Minimum => Some(left.min(right)),
            Arithmetic::Maximum => Some(left.max(right)),
            Arithmetic::Xor => Some(left ^ right),
        }
    }

    /// An interval that holds the result for all operands in two intervals, unless some of them overflow. It is
    /// exact if each interval is one number.
    pub(crate) fn bounds(self, left: (i64, i64), right: (i64, i64)) -> Option<(i64, i64)> {
        if left.0 == left.1 && right.0 == right.1 {
            return self.apply(left.0, right.0).map(|result| (result, result));
        }
        match self {
            Arithmetic::Xor => {
                // The result has no more bits than the longest operand, and its sign.
                let ends = [left.0, left.1, right.0, right.1];
                let bits = ends.iter().fold(0, |bits, &end| bits | if end < 0 { !end } else { end });
                let highest = u64::MAX.checked_shr(bits.leading_zeros()).unwrap_or(0) as i64;
                Some((if left.0 < 0 || right.0 < 0 { !highest } else { 0 }, highest))
            }
            Arithmetic::Remainder => Some((right.0.min(-1) + 1, right.1.max(1) - 1)),
            // The other operations are monotone in each operand, so their extremes are at the corners. A division
            // is so on each side of the divisor 0.
            _ => {
                let near_zero =
                    [-1, 0, 1].into_iter().filter(|end| self.divides() && (right.0..=right.1).contains(end));
                let mut results = near_zero
                    .chain([right.0, right.1])
                    .flat_map(|right| [self.apply(left.0, right), self.apply(left.1, right)]);
                results.try_fold((i64::MAX, i64::MIN), |(low, high), result| {
                    result.map(|result| (low.min(result), high.max(result)))
                })
            }
        }
    }
}
