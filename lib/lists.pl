% Lists.

:- module(lists, [
    member/2, memberchk/2, append/3, append/2, prefix/2, select/3, selectchk/3, select/4, selectchk/4, nextto/3,
    delete/3, nth0/3, nth1/3, nth0/4, nth1/4, last/2, same_length/2, proper_length/2, reverse/2, permutation/2,
    flatten/2, clumped/2, subseq/3, max_member/2, min_member/2, max_member/3, min_member/3, sum_list/2, sumlist/2,
    max_list/2, min_list/2, numlist/3, is_set/1, list_to_set/2, intersection/3, union/3, subset/2, subtract/3,
    predsort/3
]).
:- meta_predicate max_member(2, -, +), min_member(2, -, +), predsort(3, +, -).

%! member(?Item, ?List): Item is in List.
member(Item, [First|Rest]) :- member_from(Rest, First, Item).

% Looking one cell ahead leaves no choice point at the last item.
member_from(_, Item, Item).
member_from([Next|Rest], _, Item) :- member_from(Rest, Next, Item).

%! memberchk(?Item, ?List): Unifies Item with the first item of List that matches.
memberchk(Item, List) :- '$skip_clashes'(Item, List, [First|Rest]), ( Item = First -> true ; memberchk(Item, Rest) ).

%! append(?Front, ?Back, ?Whole): Whole is Front followed by Back.
append([], Back, Back).
append([Item|Front], Back, [Item|Whole]) :- append(Front, Back, Whole).

%! append(+Lists, ?Whole): Whole is all of Lists, one after another.
append(Lists, Whole) :- must_be(list, Lists), join(Lists, Whole).

join([], []).
join([List|Lists], Whole) :- append(List, Rest, Whole), join(Lists, Rest).

%! prefix(?Front, ?Whole): Whole starts with Front.
prefix(Front, Whole) :- append(Front, _, Whole).

%! select(?Item, ?List, ?Others): Others is List with one occurrence of Item taken out.
select(Item, [First|Rest], Others) :- select_from(Rest, First, Item, Others).

select_from(Rest, Item, Item, Rest).
select_from([Next|Rest], Passed, Item, [Passed|Others]) :- select_from(Rest, Next, Item, Others).

%! selectchk(?Item, ?List, ?Others): The first solution of select/3.
selectchk(Item, List, Others) :- select(Item, List, Found), !, Others = Found.

%! select(?Old, ?Olds, ?New, ?News): News is Olds with one occurrence of Old replaced by New.
select(Old, [Old|Rest], New, [New|Rest]).
select(Old, [Item|Olds], New, [Item|News]) :- select(Old, Olds, New, News).

%! selectchk(?Old, ?Olds, ?New, ?News): The first solution of select/4.
selectchk(Old, Olds, New, News) :- select(Old, Olds, New, News), !.

%! nextto(?Left, ?Right, ?List): Right directly follows Left in List.
nextto(Left, Right, [Left, Right|_]).
nextto(Left, Right, [_|Rest]) :- nextto(Left, Right, Rest).

%! delete(+List, @Pattern, -Others): Others are the items of List that do not unify with Pattern.
delete([], _, []).
delete([Item|Rest], Pattern, Others) :-
    ( Item \= Pattern -> Others = [Item|More] ; Others = More ),
    delete(Rest, Pattern, More).

%! nth0(?Index, ?List, ?Item): Item is at Index in List, counting from 0.
nth0(Index, List, Item) :- nth(Index, 0, List, Item).

%! nth1(?Index, ?List, ?Item): Item is at Index in List, counting from 1.
nth1(Index, List, Item) :- nth(Index, 1, List, Item).

nth(Index, Base, List, Item) :-
    (   integer(Index), Index >= Base
    ->  Count is Index - Base, '$drop'(Count, List, [Item|_])
    ;   var(Index)
    ->  List = [First|Rest], count_to(Rest, First, Item, Base, Index)
    ;   must_be(integer, Index), fail
    ).

count_to(_, Item, Item, Index, Index).
count_to([Next|Rest], _, Item, Here, Index) :- After is Here + 1, count_to(Rest, Next, Item, After, Index).

%! nth0(?Index, ?List, ?Item, ?Others): As nth0/3, and Others is List without that item.
nth0(Index, List, Item, Others) :- nth(Index, 0, List, Item, Others).

%! nth1(?Index, ?List, ?Item, ?Others): As nth1/3, and Others is List without that item.
nth1(Index, List, Item, Others) :- nth(Index, 1, List, Item, Others).

nth(Index, Base, List, Item, Others) :-
    ( var(Index) -> true ; must_be(nonneg, Index), Index >= Base ),
    take_at(List, Item, Others, Base, Index).

take_at([First|Rest], Item, Others, Here, Index) :-
    (   Here == Index
    ->  Item = First, Others = Rest
    ;   var(Index), Index = Here, Item = First, Others = Rest
    ;   Others = [First|More], After is Here + 1, take_at(Rest, Item, More, After, Index)
    ).

%! last(?List, ?Item): List ends with Item.
last([First|Rest], Item) :- last_from(Rest, First, Item).

last_from([], Item, Item).
last_from([Next|Rest], _, Item) :- last_from(Rest, Next, Item).

%! same_length(?Left, ?Right): The two lists are equally long.
same_length([], []).
same_length([_|Left], [_|Right]) :- same_length(Left, Right).

%! proper_length(@List, -Length): List is a proper list of this length.
proper_length(List, Length) :- '$skip_list'(Count, List, End), End == [], Length = Count.

%! reverse(?List, ?Reversed): The two lists hold the same items in opposite orders.
reverse(List, Reversed) :- ( is_list(List) -> true ; same_length(List, Reversed) ), reverse_onto(List, [], Reversed).

reverse_onto([], Reversed, Reversed).
reverse_onto([Item|Rest], Done, Reversed) :- reverse_onto(Rest, [Item|Done], Reversed).

%! permutation(?List, ?Permuted): The two lists hold the same items in any order.
permutation(List, Permuted) :- same_length(List, Permuted), permute(List, Permuted).

permute([], []).
permute([First|Rest], [Item|Permuted]) :- select_from(Rest, First, Item, Others), permute(Others, Permuted).

%! flatten(+Nested, -Flat): Flat holds the items of Nested and of the lists inside it, in order.
flatten(Nested, Flat) :- must_be(acyclic, Nested), flatten(Nested, Found, []), Flat = Found.

flatten(Nested, Flat, Tail) :-
    (   Nested == [] -> Flat = Tail
    ;   nonvar(Nested), Nested = [First|Rest] -> flatten(First, Flat, Middle), flatten(Rest, Middle, Tail)
    ;   Flat = [Nested|Tail]
    ).

%! clumped(+Items, -Counts): Counts has a pair Item-Length for each run of identical items.
clumped([], []).
clumped([Item|Rest], [Item-Count|Counts]) :- run(Rest, Item, 1, Count, After), clumped(After, Counts).

run([Next|Rest], Item, Seen, Count, After) :- Next == Item, !, More is Seen + 1, run(Rest, Item, More, Count, After).
run(After, _, Count, Count, After).

%! subseq(?List, ?Taken, ?Left): List is Taken and Left, interleaved.
subseq([], [], []).
subseq([Item|Rest], [Item|Taken], Left) :- subseq(Rest, Taken, Left).
subseq([Item|Rest], Taken, [Item|Left]) :- subseq(Rest, Taken, Left).

%! max_member(-Max, +List): Max is the last item in the standard order.
max_member(Max, List) :- max_member(@=<, Max, List).

%! min_member(-Min, +List): Min is the first item in the standard order.
min_member(Min, List) :- min_member(@=<, Min, List).

%! max_member(:AtMost, -Max, +List): Max is the greatest item, as AtMost compares two.
max_member(AtMost, Max, [First|Rest]) :- foldl(greater(AtMost), Rest, First, Max).

%! min_member(:AtMost, -Min, +List): Min is the least item, as AtMost compares two.
min_member(AtMost, Min, [First|Rest]) :- foldl(lesser(AtMost), Rest, First, Min).

greater(AtMost, Item, Best, Next) :- ( call(AtMost, Item, Best) -> Next = Best ; Next = Item ).
lesser(AtMost, Item, Best, Next) :- ( call(AtMost, Best, Item) -> Next = Best ; Next = Item ).

%! sum_list(+Numbers, -Sum): Sum is the total of Numbers.
sum_list(Numbers, Sum) :- sum_from(Numbers, 0, Sum).

%! sumlist(+Numbers, -Sum): The same as sum_list/2.
sumlist(Numbers, Sum) :- sum_from(Numbers, 0, Sum).

sum_from([], Sum, Sum).
sum_from([Number|Rest], Before, Sum) :- After is Before + Number, sum_from(Rest, After, Sum).

%! max_list(+Numbers, -Max): Max is the greatest of Numbers.
max_list([First|Rest], Max) :- max_from(Rest, First, Max).

max_from([], Max, Max).
max_from([Number|Rest], Before, Max) :- After is max(Before, Number), max_from(Rest, After, Max).

%! min_list(+Numbers, -Min): Min is the least of Numbers.
min_list([First|Rest], Min) :- min_from(Rest, First, Min).

min_from([], Min, Min).
min_from([Number|Rest], Before, Min) :- After is min(Before, Number), min_from(Rest, After, Min).

%! numlist(+Low, +High, -List): List holds the integers from Low to High. Fails if there are none.
numlist(Low, High, List) :- must_be(integer, Low), must_be(integer, High), Low =< High, count_up(Low, High, List).

count_up(Low, High, [Low|Rest]) :- ( Low < High -> Next is Low + 1, count_up(Next, High, Rest) ; Rest = [] ).

%! is_set(@List): List is a proper list with no two identical items.
is_set(List) :- proper_length(List, Length), sort(List, Sorted), length(Sorted, Length).

%! list_to_set(+List, -Set): Set keeps the first of each group of identical items, in order.
list_to_set(List, Set) :-
    must_be(list, List),
    numbered(List, 0, Pairs), sort(1, @<, Pairs, Distinct), sort(2, @<, Distinct, Ordered), pairs_keys(Ordered, Set).

numbered([], _, []).
numbered([Item|Rest], Index, [Item-Index|Pairs]) :- Next is Index + 1, numbered(Rest, Next, Pairs).

%! intersection(+Left, +Right, -Both): Both are the items of Left that memberchk/2 finds in Right.
intersection([], _, []).
intersection([Item|Rest], Right, Both) :-
    ( memberchk(Item, Right) -> Both = [Item|More] ; Both = More ),
    intersection(Rest, Right, More).

%! subtract(+Left, +Right, -Only): Only are the items of Left that memberchk/2 does not find in Right.
subtract([], _, []).
subtract([Item|Rest], Right, Only) :-
    ( memberchk(Item, Right) -> Only = More ; Only = [Item|More] ),
    subtract(Rest, Right, More).

%! union(+Left, +Right, -Either): Either is the items that only Left has, followed by Right.
union(Left, Right, Either) :- subtract(Left, Right, Only), append(Only, Right, Either).

%! subset(+Part, +Whole): memberchk/2 finds each item of Part in Whole.
subset([], _).
subset([Item|Rest], Whole) :- memberchk(Item, Whole), subset(Rest, Whole).

%! predsort(:Compare, +List, -Sorted): Sorts by call(Compare, Order, A, B), and keeps the first of items that are `=`.
predsort(Compare, List, Sorted) :-
    must_be(list, List), length(List, Length), sort_front(Length, Compare, List, _, Found), !, Sorted = Found.

sort_front(0, _, Rest, Rest, []) :- !.
sort_front(1, _, [Item|Rest], Rest, [Item]) :- !.
sort_front(Length, Compare, List, Rest, Sorted) :-
    Half is Length // 2, Other is Length - Half,
    sort_front(Half, Compare, List, Middle, Left), sort_front(Other, Compare, Middle, Rest, Right),
    merge(Left, Right, Compare, Sorted).

merge([], Right, _, Right) :- !.
merge(Left, [], _, Left) :- !.
merge([A|Left], [B|Right], Compare, Merged) :-
    call(Compare, Order, A, B), !,
    (   Order == (<) -> Merged = [A|More], merge(Left, [B|Right], Compare, More)
    ;   Order == (>) -> Merged = [B|More], merge([A|Left], Right, Compare, More)
    ;   Order == (=) -> merge([A|Left], Right, Compare, Merged)
    ).
