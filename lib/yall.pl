% Lambda expressions.
%
% `Parameters>>Body` is copied before each call, so its variables are local. Those in `Free/Parameters>>Body` are
% shared with the clause around it, and so is any variable that already carries a constraint.

:- module(yall, [(>>)/2, (>>)/3, (>>)/4, (>>)/5, (>>)/6, (>>)/7, (>>)/8, (>>)/9, (\)/2, (\)/3, (\)/4, (\)/5]).
:- meta_predicate
    >>(?, 0), >>(?, :, ?), >>(?, :, ?, ?), >>(?, :, ?, ?, ?), >>(?, :, ?, ?, ?, ?), >>(?, :, ?, ?, ?, ?, ?),
    >>(?, :, ?, ?, ?, ?, ?, ?), >>(?, :, ?, ?, ?, ?, ?, ?, ?),
    \(:, ?), \(:, ?, ?), \(:, ?, ?, ?), \(:, ?, ?, ?, ?).

%! >>(+Parameters, :Body): Calls a copy of Body.
>>(Parameters, Body) :- apply_lambda(Parameters, Body, []).
%! >>(+Parameters, :Body, ?A): Calls a copy of Body with its parameter bound to A.
>>(Parameters, Body, A) :- apply_lambda(Parameters, Body, [A]).
%! >>(+Parameters, :Body, ?A, ?B): The same with two arguments.
>>(Parameters, Body, A, B) :- apply_lambda(Parameters, Body, [A, B]).
%! >>(+Parameters, :Body, ?A, ?B, ?C): The same with three.
>>(Parameters, Body, A, B, C) :- apply_lambda(Parameters, Body, [A, B, C]).
%! >>(+Parameters, :Body, ?A, ?B, ?C, ?D): The same with four.
>>(Parameters, Body, A, B, C, D) :- apply_lambda(Parameters, Body, [A, B, C, D]).
%! >>(+Parameters, :Body, ?A, ?B, ?C, ?D, ?E): The same with five.
>>(Parameters, Body, A, B, C, D, E) :- apply_lambda(Parameters, Body, [A, B, C, D, E]).
%! >>(+Parameters, :Body, ?A, ?B, ?C, ?D, ?E, ?F): The same with six.
>>(Parameters, Body, A, B, C, D, E, F) :- apply_lambda(Parameters, Body, [A, B, C, D, E, F]).
%! >>(+Parameters, :Body, ?A, ?B, ?C, ?D, ?E, ?F, ?G): The same with seven.
>>(Parameters, Body, A, B, C, D, E, F, G) :- apply_lambda(Parameters, Body, [A, B, C, D, E, F, G]).

%! \(:Lambda, ?A): `\X^Body` is the same as `[X]>>Body`.
\(Lambda, A) :- apply_hats(Lambda, [A]).
%! \(:Lambda, ?A, ?B): `\X^Y^Body` is the same as `[X, Y]>>Body`.
\(Lambda, A, B) :- apply_hats(Lambda, [A, B]).
%! \(:Lambda, ?A, ?B, ?C): The same with three arguments.
\(Lambda, A, B, C) :- apply_hats(Lambda, [A, B, C]).
%! \(:Lambda, ?A, ?B, ?C, ?D): The same with four.
\(Lambda, A, B, C, D) :- apply_hats(Lambda, [A, B, C, D]).

apply_hats(Lambda, Arguments) :-
    strip_module(Lambda, Module, Hats), hats(Arguments, Hats, Parameters, Body), apply_lambda(Parameters, Module:Body, Arguments).

hats(Arguments, Term, Parameters, Body) :-
    (   Arguments = [_|Rest], nonvar(Term), Term = Parameter^Inner -> Parameters = [Parameter|More], hats(Rest, Inner, More, Body)
    ;   Parameters = [], Body = Term
    ).

apply_lambda(Head, Body, Arguments) :-
    ( nonvar(Head), Head = Free/Parameters -> true ; Free = [], Parameters = Head ),
    ( is_list(Parameters) -> true ; must_be(list, Parameters) ),
    '$copy_sharing'(Free, Parameters-Body, Fresh-Goal),
    (   bind(Fresh, Arguments, Extra, Fits)
    ->  (   Fits == false -> domain_error(lambda_parameters, Head>>Body)
        ;   Extra == [] -> call(Goal)
        ;   Call =.. [call, Goal|Extra], call(Call)
        )
    ).

bind([], Extra, Extra, true).
bind([Parameter|Parameters], Arguments, Extra, Fits) :-
    ( Arguments = [Argument|Rest] -> Parameter = Argument, bind(Parameters, Rest, Extra, Fits) ; Fits = false ).
