% Calling a goal for each item of a list.

:- module(apply, [
    maplist/2, maplist/3, maplist/4, maplist/5, maplist/6, maplist/7, foldl/4, foldl/5, foldl/6, scanl/4, include/3,
    exclude/3, partition/4, partition/5, convlist/3
]).
:- meta_predicate
    maplist(1, ?), maplist(2, ?, ?), maplist(3, ?, ?, ?), maplist(4, ?, ?, ?, ?), maplist(5, ?, ?, ?, ?, ?),
    maplist(6, ?, ?, ?, ?, ?, ?), foldl(3, ?, +, -), foldl(4, ?, ?, +, -), foldl(5, ?, ?, ?, +, -), scanl(3, ?, +, -),
    include(1, +, -), exclude(1, +, -), partition(1, +, -, -), partition(2, +, -, -, -), convlist(2, +, -).

% The helpers take the list first, where indexing is cheapest.

%! maplist(:Goal, ?As): Goal holds for each item.
maplist(Goal, As) :- map(As, Goal).

map([], _).
map([A|As], Goal) :- call(Goal, A), map(As, Goal).

%! maplist(:Goal, ?As, ?Bs): Goal holds for the items at each place of two lists.
maplist(Goal, As, Bs) :- map(As, Bs, Goal).

map([], [], _).
map([A|As], [B|Bs], Goal) :- call(Goal, A, B), map(As, Bs, Goal).

%! maplist(:Goal, ?As, ?Bs, ?Cs): The same for three lists.
maplist(Goal, As, Bs, Cs) :- map(As, Bs, Cs, Goal).

map([], [], [], _).
map([A|As], [B|Bs], [C|Cs], Goal) :- call(Goal, A, B, C), map(As, Bs, Cs, Goal).

%! maplist(:Goal, ?As, ?Bs, ?Cs, ?Ds): The same for four lists.
maplist(Goal, As, Bs, Cs, Ds) :- map(As, Bs, Cs, Ds, Goal).

map([], [], [], [], _).
map([A|As], [B|Bs], [C|Cs], [D|Ds], Goal) :- call(Goal, A, B, C, D), map(As, Bs, Cs, Ds, Goal).

%! maplist(:Goal, ?As, ?Bs, ?Cs, ?Ds, ?Es): The same for five lists.
maplist(_, [], [], [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es]) :- call(Goal, A, B, C, D, E), maplist(Goal, As, Bs, Cs, Ds, Es).

%! maplist(:Goal, ?As, ?Bs, ?Cs, ?Ds, ?Es, ?Fs): The same for six lists.
maplist(_, [], [], [], [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], [F|Fs]) :-
    call(Goal, A, B, C, D, E, F), maplist(Goal, As, Bs, Cs, Ds, Es, Fs).

%! foldl(:Goal, ?As, +Start, -End): Takes a value from Start to End by call(Goal, Item, Before, After) on each item.
foldl(Goal, As, Start, End) :- fold(As, Goal, Start, End).

fold([], _, End, End).
fold([A|As], Goal, Before, End) :- call(Goal, A, Before, After), fold(As, Goal, After, End).

%! foldl(:Goal, ?As, ?Bs, +Start, -End): The same over two lists.
foldl(Goal, As, Bs, Start, End) :- fold(As, Bs, Goal, Start, End).

fold([], [], _, End, End).
fold([A|As], [B|Bs], Goal, Before, End) :- call(Goal, A, B, Before, After), fold(As, Bs, Goal, After, End).

%! foldl(:Goal, ?As, ?Bs, ?Cs, +Start, -End): The same over three lists.
foldl(Goal, As, Bs, Cs, Start, End) :- fold(As, Bs, Cs, Goal, Start, End).

fold([], [], [], _, End, End).
fold([A|As], [B|Bs], [C|Cs], Goal, Before, End) :- call(Goal, A, B, C, Before, After), fold(As, Bs, Cs, Goal, After, End).

%! scanl(:Goal, ?As, +Start, -Values): As foldl/4, and Values lists Start and each value after it.
scanl(Goal, As, Start, [Start|Values]) :- scan(As, Goal, Start, Values).

scan([], _, _, []).
scan([A|As], Goal, Before, [After|Values]) :- call(Goal, A, Before, After), scan(As, Goal, After, Values).

%! include(:Test, +List, -Passed): Passed are the items for which Test succeeds.
include(Test, List, Passed) :- sift(List, Test, Passed, _).

%! exclude(:Test, +List, -Failed): Failed are the items for which Test fails.
exclude(Test, List, Failed) :- sift(List, Test, _, Failed).

%! partition(:Test, +List, -Passed, -Failed): Parts the items by whether Test succeeds.
partition(Test, List, Passed, Failed) :- sift(List, Test, Passed, Failed).

sift([], _, [], []).
sift([Item|Rest], Test, Passed, Failed) :-
    (   call(Test, Item)
    ->  Passed = [Item|More], sift(Rest, Test, More, Failed)
    ;   Failed = [Item|More], sift(Rest, Test, Passed, More)
    ).

%! partition(:Judge, +List, -Less, -Equal, -Greater): Parts the items by the order that call(Judge, Item, Order) gives.
partition(_, [], [], [], []).
partition(Judge, [Item|Rest], Less, Equal, Greater) :-
    call(Judge, Item, Order),
    (   Order == (<) -> Less = [Item|More], partition(Judge, Rest, More, Equal, Greater)
    ;   Order == (=) -> Equal = [Item|More], partition(Judge, Rest, Less, More, Greater)
    ;   must_be(oneof([<, =, >]), Order), Greater = [Item|More], partition(Judge, Rest, Less, Equal, More)
    ).

%! convlist(:Goal, +As, -Bs): As maplist/3, but skips the items for which Goal fails.
convlist(Goal, As, Bs) :- convert(As, Goal, Bs).

convert([], _, []).
convert([A|As], Goal, Bs) :- ( call(Goal, A, B) -> Bs = [B|More] ; Bs = More ), convert(As, Goal, More).
