% Constraints over fractions, for programs that were written for SWI-Prolog's or SICStus's library(clpq).
%
%? clp_type/2 ordering/1 projecting_assert/1

:- module(clpq, [
    {}/1, entailed/1, inf/2, inf/4, sup/2, sup/4, minimize/1, maximize/1, bb_inf/3, bb_inf/4, dump/3
]).
:- use_module(library(clpqr)).
:- use_module(library(clpqr/dump)).

%! {}(+Constraints): Posts comparisons, joined by commas. A variable with one possible value is bound to an integer or a fraction.
{Constraints} :- '$qr_post'(fractions, Constraints).
%! entailed(+Constraint): Every solution of the store meets Constraint.
entailed(Constraint) :- '$qr_entailed'(fractions, Constraint).

%! inf(+Expression, -Infimum): Infimum is the greatest lower bound of Expression. It fails if there is none.
inf(Expression, Infimum) :- inf(Expression, Infimum, [], _).
%! inf(+Expression, -Infimum, +Vars, -Vertex): The same, with values of Vars at which it is reached.
inf(Expression, Infimum, Vars, Vertex) :- '$qr_optimum'(fractions, minimize, Expression, Infimum, Vars, Vertex).
%! sup(+Expression, -Supremum): Supremum is the least upper bound of Expression. It fails if there is none.
sup(Expression, Supremum) :- sup(Expression, Supremum, [], _).
%! sup(+Expression, -Supremum, +Vars, -Vertex): The same, with values of Vars at which it is reached.
sup(Expression, Supremum, Vars, Vertex) :- '$qr_optimum'(fractions, maximize, Expression, Supremum, Vars, Vertex).

%! minimize(+Expression): Posts that Expression equals its infimum.
minimize(Expression) :- '$qr_settle'(fractions, minimize, Expression).
%! maximize(+Expression): Posts that Expression equals its supremum.
maximize(Expression) :- '$qr_settle'(fractions, maximize, Expression).

%! bb_inf(+Integers, +Expression, -Infimum): Infimum is the least value of Expression when the listed variables are whole.
bb_inf(Integers, Expression, Infimum) :- bb_inf(Integers, Expression, Infimum, _).
%! bb_inf(+Integers, +Expression, -Infimum, -Vertex): The same, with their values.
bb_inf(Integers, Expression, Infimum, Vertex) :- '$qr_branch'(fractions, Integers, Expression, Infimum, Vertex, 0).

%! dump(+Vars, ?Names, -Constraints): Constraints are the projection of the store on Vars, with Names in their places.
dump(Vars, Names, Constraints) :- '$qr_dump'(fractions, Vars, Names, Constraints).
