% What library(clpq) and library(clpr) share. Both compute with exact fractions in the store. Their Numerals, `fractions`
% or `floats`, say how a variable that becomes known is spelled.

:- module(clpqr, ['$qr_post'/2, '$qr_entailed'/2, '$qr_optimum'/6, '$qr_settle'/3, '$qr_branch'/6, '$qr_number'/3]).

%! '$qr_post'(+Numerals, +Constraints): Posts constraints. A disjunction is a choice.
'$qr_post'(_, Constraint) :- var(Constraint), !, instantiation_error(Constraint).
'$qr_post'(Numerals, (First, Second)) :- !, '$qr_post'(Numerals, First), '$qr_post'(Numerals, Second).
'$qr_post'(Numerals, (First ; Second)) :- !, ( '$qr_post'(Numerals, First) ; '$qr_post'(Numerals, Second) ).
'$qr_post'(Numerals, Constraint) :-
    comparison(Numerals, Constraint, Relation, Left, Right),
    expression(Left, Numerals, A), expression(Right, Numerals, B),
    (   Numerals == floats, ground(A-B) -> nearly(Relation, A, B)
    ;   Exact =.. [Relation, A, B], '$post_with'(Numerals, Exact)
    ).

comparison(Numerals, Constraint, Relation, Left, Right) :-
    (   Constraint =.. [Name, Left, Right], relation(Name, Relation, _) -> true
    ;   library(Numerals, Library), atom_concat(Library, '_constraint', Type), type_error(Type, Constraint)
    ).

library(floats, clpr).
library(fractions, clpq).

% relation(Name, Meaning, Negation)
relation(=, =, =\=).
relation(=:=, =, =\=).
relation(=\=, =\=, =).
relation(<, <, >=).
relation(>, >, =<).
relation(=<, =<, >).
relation(<=, =<, >).
relation(>=, >=, <).

% Floats have been rounded, so two that differ only in their last digits count as equal.
nearly(Relation, A, B) :-
    catch(( X is float(A), Y is float(B) ), error(evaluation_error(_), _), fail),
    ( abs(X - Y) =< 1.0e-10 + 1.0e-14*abs(X) -> Difference = 0 ; Difference is X - Y ),
    ( Relation == (=) -> Difference =:= 0 ; call(Relation, Difference, 0) ).

% A float stands for the simplest fraction that rounds to it. A function that is not rational becomes a new variable.
expression(X, _, X) :- var(X), !.
expression(X, _, Exact) :- number(X), !, Exact is rationalize(X).
expression(X*Y, floats, Square) :- var(X), X == Y, !, expression(X^2, floats, Square).
expression(X+Y, Numerals, A+B) :- !, expression(X, Numerals, A), expression(Y, Numerals, B).
expression(X-Y, Numerals, A-B) :- !, expression(X, Numerals, A), expression(Y, Numerals, B).
expression(X*Y, Numerals, A*B) :- !, expression(X, Numerals, A), expression(Y, Numerals, B).
expression(X/Y, Numerals, A/B) :- !, expression(X, Numerals, A), expression(Y, Numerals, B).
expression(X rdiv Y, Numerals, Quotient) :- !, expression(X/Y, Numerals, Quotient).
expression(-X, Numerals, -A) :- !, expression(X, Numerals, A).
expression(+X, Numerals, A) :- !, expression(X, Numerals, A).
expression(abs(X), Numerals, abs(A)) :- !, expression(X, Numerals, A).
expression(min(X, Y), Numerals, min(A, B)) :- !, expression(X, Numerals, A), expression(Y, Numerals, B).
expression(max(X, Y), Numerals, max(A, B)) :- !, expression(X, Numerals, A), expression(Y, Numerals, B).
expression(Term, Numerals, Result) :-
    (   Term =.. [Name, X, Y], memberchk(Name, [^, pow, exp, **])
    ->  (   integer(Y), ( Numerals == fractions ; abs(Y) =< 1 ) -> expression(X, Numerals, A), Result = A^Y
        ;   operand(X, Numerals, A), operand(Y, Numerals, B), awaited(Numerals, A^B, Value)
        )
    ;   Term =.. [Name, X], inverse(Name, _) -> operand(X, Numerals, A), Call =.. [Name, A], awaited(Numerals, Call, Value)
    ;   library(Numerals, Library), atom_concat(Library, '_expression', Type), type_error(Type, Term)
    ),
    ( var(Result) -> expression(Value, Numerals, Result) ; true ).

operand(Term, Numerals, X) :- ( compound(Term) -> '$qr_post'(Numerals, X = Term) ; expression(Term, Numerals, X) ).

inverse(sin, asin).
inverse(cos, acos).
inverse(tan, atan).

% Waits until all but one of the value and the arguments are numbers.
awaited(Numerals, Call, Value) :-
    (   Call = Base^Exponent
    ->  Ready = ( ground(Call) ; ground(Value-Base) ; ground(Value-Exponent) )
    ;   Ready = ( ground(Call) ; ground(Value) )
    ),
    when(Ready, function(Numerals, Call, Value)).

function(Numerals, Call, Value) :-
    catch(solved(Call, Value, Unknown, Number), error(evaluation_error(_), _), fail), '$qr_post'(Numerals, Unknown = Number).

solved(Call, Value, Unknown, Number) :-
    (   Call = Base^Exponent
    ->  (   ground(Call) -> Unknown = Value, ( integer(Exponent), Exponent >= 0 -> Number is Base^Exponent ; Number is float(Base)**Exponent )
        ;   var(Exponent) -> Unknown = Exponent, Number is log(Value)/log(Base)
        ;   Unknown = Base, root(Value, Exponent, Number)
        )
    ;   ground(Call) -> Unknown = Value, Number is Call
    ;   Call =.. [Name, Unknown], inverse(Name, Inverse), Reverse =.. [Inverse, Value], Number is Reverse
    ).

root(Value, Degree, Root) :-
    Size is float(abs(Value))**(1.0/Degree),
    (   Degree =\= truncate(Degree) -> Value >= 0, Root = Size
    ;   truncate(Degree) mod 2 =:= 1 -> Root is sign(Value)*Size
    ;   Value >= 0, ( Root = Size ; Size > 0, Root is -Size )
    ).

%! '$qr_entailed'(+Numerals, +Constraint): Every solution of the store meets Constraint.
'$qr_entailed'(Numerals, Constraint) :- must_be(nonvar, Constraint), \+ violated(Constraint, Numerals).

violated((First, Second), Numerals) :- !, ( violated(First, Numerals) ; violated(Second, Numerals) ).
violated((First ; Second), Numerals) :- !, violated(First, Numerals), violated(Second, Numerals).
violated(Constraint, Numerals) :-
    comparison(Numerals, Constraint, Relation, Left, Right), relation(Relation, _, Negation),
    Opposite =.. [Negation, Left, Right], '$qr_post'(Numerals, Opposite).

%! '$qr_optimum'(+Numerals, +Sense, +Expression, -Bound, +Vars, -Vertex): Bound is the infimum or supremum, reached at Vertex.
'$qr_optimum'(Numerals, Sense, Expression, Bound, Vars, Vertex) :-
    optimum(Numerals, Sense, Expression, Exact, Vars, Values), maplist('$qr_number'(Numerals), [Exact|Values], [Bound|Vertex]).

optimum(Numerals, Sense, Expression, Bound, Vars, Values) :-
    must_be(list, Vars),
    findall(Found, (
        expression(Expression, Numerals, Objective), '$post_with'(fractions, Goal = Objective),
        catch(call(Sense, Goal, Best), error(evaluation_error(unbounded), _), fail),
        maplist(some_value, [Best|Vars], Found)
    ), [[Bound|Values]|_]).

some_value(X, Value) :-
    (   number(X) -> Value = X
    ;   bounds(X, Lo, Hi), ( Lo == -inf -> ( Hi == inf -> Value = 0 ; Value = Hi ) ; Hi == inf -> Value = Lo ; midpoint(X, Value) ),
        ignore(X = Value)
    ).

%! '$qr_settle'(+Numerals, +Sense, +Expression): Posts that Expression equals its infimum or supremum.
'$qr_settle'(Numerals, Sense, Expression) :-
    expression(Expression, Numerals, Objective),
    (   ground(Objective) -> true
    ;   optimum(fractions, Sense, Objective, Bound, [], _), '$post_with'(Numerals, Objective = Bound)
    ).

%! '$qr_branch'(+Numerals, +Integers, +Expression, -Infimum, -Vertex, +Slack): Branch and bound, to within Slack of integers.
'$qr_branch'(Numerals, Integers, Expression, Infimum, Vertex, Slack) :-
    Best = best(none), \+ branch(Numerals, Integers, Expression, Slack, Best),
    arg(1, Best, Exact-Values), maplist('$qr_number'(Numerals), [Exact|Values], [Infimum|Vertex]).

% Always fails, and leaves the best solution in Best.
branch(Numerals, Integers, Expression, Slack, Best) :-
    optimum(Numerals, minimize, Expression, Bound, Integers, Values),
    \+ ( arg(1, Best, Known-_), Known =< Bound ),
    (   nth1(Place, Values, Value), abs(Value - round(Value)) > Slack
    ->  nth1(Place, Integers, X), Below is floor(Value), ( Cut = (X =< Below) ; Cut = (X >= Below + 1) ),
        '$qr_post'(Numerals, Cut), branch(Numerals, Integers, Expression, Slack, Best)
    ;   maplist(nearest, Values, Whole), nb_setarg(1, Best, Bound-Whole), fail
    ).

nearest(Value, Whole) :- Whole is round(Value).

%! '$qr_number'(+Numerals, +Number, -Spelled): Spells a number.
'$qr_number'(floats, Number, Float) :- Float is float(Number).
'$qr_number'(fractions, Number, Fraction) :- Fraction is rationalize(Number).
