% Five models, each of which can name its intermediate values or leave them as one term.

% let(+Form, +Expression, -Value)
let(named, Expression, Value) :- Value =:= Expression.
let(flat, Expression, Value) :- unify(Value, Expression).

% The optimum must be proven, narrow, and within a thousandth of what is known.
least(Cost, Expected) :-
    minimize(Cost, Least, [status(exists)]), bounds(Least, Lo, Hi),
    Hi - Lo =< 2.0e-6 * max(1, abs(Hi)), abs(Hi - Expected) =< 1.0e-3 * abs(Expected).

% points(+Count, +Curve, -Points): a curve with a fixed pattern of noise, to four decimals.
points(Count, Curve, Points) :-
    findall(T-Y,
            ( between(1, Count, I), T is 10.0 * I / Count, call(Curve, T, Exact),
              Y is round(10000 * Exact + 10 * (I * I * 37 mod 101) - 500) / 10000.0 ),
            Points).

parabola(T, Y) :- Y is 1 + T / 2 - T * T / 10.
decay(T, Y) :- Y is 3 * exp(-1.3 * T) + 1.5 * exp(-0.2 * T).

polynomial_square(Form, [A, B, C], T-Y, Sum0, Sum) :-
    let(Form, A + B*T + C*T^2 - Y, Residual),
    let(Form, Sum0 + Residual^2, Sum).

exponential_square(Form, [A, K, B, L], T-Y, Sum0, Sum) :-
    let(Form, A * exp(-K*T), Fast),
    let(Form, B * exp(-L*T), Slow),
    let(Form, Fast + Slow - Y, Residual),
    let(Form, Sum0 + Residual^2, Sum).

% A body that falls against a drag which grows with its speed. Each step uses the last speed once.
euler(_, 0, _, Speed, Speed) :- !.
euler(Form, Steps, Drag, Speed0, Speed) :-
    let(Form, Speed0 * (1 - 0.02 * Drag) + 0.02 * 9.81, Speed1),
    Left is Steps - 1,
    euler(Form, Left, Drag, Speed1, Speed).

link(Form, Length, Turn, at(Angle0, X0, Y0), at(Angle, X, Y)) :-
    let(Form, Angle0 + Turn, Angle),
    let(Form, X0 + Length * cos(Angle), X),
    let(Form, Y0 + Length * sin(Angle), Y).

model(polynomial_fit, Form) :-
    points(200, parabola, Points), Ps = [_, _, _], Ps in [-10, 10],
    foldl(polynomial_square(Form, Ps), Points, 0, Sum),
    least(Sum, 0.184097).
model(exponential_fit, Form) :-
    points(200, decay, Points), [A, B] in [0, 10], K in [0.5, 5], L in [0, 0.5],
    foldl(exponential_square(Form, [A, K, B, L]), Points, 0, Sum),
    least(Sum, 0.183329).
model(euler_steps, Form) :-
    Drag in [0.1, 2], euler(Form, 100, Drag, 0, Speed),
    least(Speed + 5 * Drag, 13.4478).
model(kinematic_chain, Form) :-
    Turns = [_, _, _], Turns in [-3, 3],
    foldl(link(Form), [1, 0.8, 0.5], Turns, at(0, 0, 0), at(Angle, X, Y)),
    X =:= 1.2, Y =:= 1.1, sin(Angle) =:= 0.6,
    findall(Status, solve(Turns, [status(Status)]), [unique, unique, unique, unique]).
% The lightest coil spring that meets limits on deflection, shear stress, surge and size.
model(spring_design, Form) :-
    Wire in [0.05, 2], Coil in [0.25, 1.3], Turns in [2, 15],
    let(Form, Coil / Wire, Index),
    let(Form, (4*Index - 1) / (4*Index - 4) + 0.615 / Index, Wahl),
    let(Form, Wahl * Index / (3141.5 * Wire^2), Stress),
    let(Form, Turns * Index^3 / (71785 * Wire), Deflection),
    let(Form, 140.45 * Wire / (Coil^2 * Turns), Surge),
    let(Form, (Turns + 2) * Coil * Wire^2, Weight),
    Stress =< 1, Deflection >= 1, Surge >= 1, Wire + Coil =< 1.5,
    least(1000 * Weight, 12.6652).
