% Grammar rules that repeat other rules.

:- module(dcg_high_order, [sequence//2, sequence//3, sequence//5, optional//2]).
:- meta_predicate sequence(3, ?, ?, ?), sequence(3, //, ?, ?, ?), sequence(//, 3, //, //, ?, ?, ?), optional(//, //, ?, ?).

%! sequence(:Rule, ?Items)//: Rule for each of Items, as many as possible first.
sequence(Rule, [Item|Items]) --> call(Rule, Item), sequence(Rule, Items).
sequence(_, []) --> [].

%! sequence(:Rule, :Separator, ?Items)//: Rule for each of Items, with Separator between them.
sequence(Rule, Separator, [Item|Items]) --> call(Rule, Item), separated(Rule, Separator, Items).
sequence(_, _, []) --> [].

separated(Rule, Separator, [Item|Items]) --> Separator, !, call(Rule, Item), separated(Rule, Separator, Items).
separated(_, _, []) --> [].

%! sequence(:Start, :Rule, :Separator, :End, ?Items)//: The same between Start and End.
sequence(Start, Rule, Separator, End, Items) --> Start, sequence(Rule, Separator, Items), End, !.

%! optional(:Rule, :Otherwise)//: Rule if it matches, and else Otherwise.
optional(Rule, Otherwise) --> ( Rule -> [] ; Otherwise ).
