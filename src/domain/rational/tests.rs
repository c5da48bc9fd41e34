use num_traits::Zero;

use super::*;

/// Fractions of one word, near its limit, and of many words.
fn samples() -> Vec<BigRational> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut integer = move || {
        let word = BigInt::from(random.i64(..) >> random.u32(..64));
        (0..random.u32(..4).saturating_sub(1) * 3).fold(word, |product, _| product * random.i64(1..) + 1)
    };
    let mut all: Vec<_> = (0..120).map(|_| BigRational::new(integer(), integer().abs() + 1)).collect();
    all.extend([0, 1, -1, 6, i64::MIN, i64::MAX, (1 << 53) + 1].map(|n| BigRational::from_integer(n.into())));
    all
}

#[test]
fn arithmetic_agrees_with_num_rational() {
    let all = samples();
    for a in &all {
        let x = Rational::from(a.clone());
        assert_eq!(
            [x.floor(), x.ceil(), x.round(), x.trunc()],
            [a.floor(), a.ceil(), a.round(), a.trunc()].map(Into::into)
        );
        for b in all.iter().step_by(3).chain([a]) {
            let y = Rational::from(b.clone());
            assert_eq!([&x + &y, &x - &y, &x * &y], [a + b, a - b, a * b].map(Into::into), "{a} and {b}");
            assert_eq!(x.cmp(&y), a.cmp(b));
            assert!(b.is_zero() || &x / &y == (a / b).into());
        }
    }
}

#[test]
fn an_enclosure_is_the_tightest() {
    let extremes =
        ["1e400", "-1e400", "1e-400", "3e-320", "0.1", "0.5"].map(|text| Rational::parse_decimal(text).unwrap());
    for value in samples().into_iter().map(Rational::from).chain(extremes) {
        let around = value.enclosure();
        let sides = (value.cmp_double(around.lo()), value.cmp_double(around.hi()));
        match around.as_point() {
            Some(_) => assert_eq!(sides, (Ordering::Equal, Ordering::Equal)),
            None => assert_eq!((sides, around.lo().next_up()), ((Ordering::Greater, Ordering::Less), around.hi())),
        }
    }
}

#[test]
fn a_double_stands_for_its_shortest_decimal() {
    for value in [0.1, -1.01, 0.1 + 0.2, 1e22, 1e23, 5e-324, 123456.789, -0.0, 1.0e-9] {
        let decimal = Rational::from_shortest_decimal(value).unwrap();
        assert_eq!(Some(&decimal), Rational::parse_decimal(&value.to_string()).as_ref());
        assert_eq!(decimal.as_shortest_decimal(), Some(value));
    }
    assert_eq!(Rational::ratio(1, 3).as_shortest_decimal(), None);
    assert_eq!(Rational::from_shortest_decimal(f64::NAN), None);
    assert_eq!(Rational::ratio(-1, 8).to_decimal(3).as_deref(), Some("-0.125"));
    assert_eq!(Rational::ratio(-1, 8).to_decimal(2), None);
}

#[test]
fn a_printable_bound_lies_outward_in_both_readings() {
    assert_eq!((Direction::Down.printable(0.1), Direction::Up.printable(0.1)), (0.1, 0.1f64.next_up()));
    assert_eq!((Direction::Down.printable(0.3), Direction::Up.printable(0.3)), (0.3f64.next_down(), 0.3));
    assert_eq!(Direction::Down.printable(f64::NEG_INFINITY), f64::NEG_INFINITY);
}
