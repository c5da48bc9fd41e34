% Names that programs for SWI-Prolog use. Those that only advise its compiler or its threads have no effect.

:- module(backcomp, [
    thread_local/1, volatile/1, det/1, module_transparent/1, compile_predicates/1, set_prolog_stack/2, set_module/1,
    autoload/1, autoload/2, with_mutex/2, concurrent_maplist/2, concurrent_maplist/3, catch_with_backtrace/3, abort/0,
    nb_linkval/2, nb_linkarg/3, call_dcg/3, string_to_list/2, atomic_concat/3, checklist/2
]).
:- meta_predicate
    thread_local(:), autoload(:), autoload(:, +), with_mutex(+, 0), concurrent_maplist(1, +), concurrent_maplist(2, +, -),
    catch_with_backtrace(0, ?, 0), call_dcg(//, ?, ?), checklist(1, +).

%! thread_local(+Indicators): The same as dynamic/1.
thread_local(Indicators) :- dynamic(Indicators).
%! volatile(+Indicators): Has no effect.
volatile(_).
%! det(+Indicators): Has no effect.
det(_).
%! module_transparent(+Indicators): Has no effect; declare a meta_predicate/1 instead.
module_transparent(_).
%! compile_predicates(+Indicators): Has no effect.
compile_predicates(_).
%! set_prolog_stack(+Stack, +Option): Has no effect; see the flag `memory_limit`.
set_prolog_stack(_, _).
%! set_module(+Property): Has no effect.
set_module(_).
%! autoload(+File): The same as use_module/1.
autoload(File) :- use_module(File).
%! autoload(+File, +Imports): The same as use_module/2.
autoload(File, Imports) :- use_module(File, Imports).

%! with_mutex(+Name, :Goal): The same as once/1.
with_mutex(_, Goal) :- once(Goal).
%! concurrent_maplist(:Goal, +As): The first solution of maplist/2.
concurrent_maplist(Goal, As) :- once(maplist(Goal, As)).
%! concurrent_maplist(:Goal, +As, -Bs): The first solution of maplist/3.
concurrent_maplist(Goal, As, Bs) :- once(maplist(Goal, As, Bs)).
%! catch_with_backtrace(:Goal, ?Catcher, :Recovery): The same as catch/3.
catch_with_backtrace(Goal, Catcher, Recovery) :- catch(Goal, Catcher, Recovery).
%! abort: Ends the query, by throwing `aborted`.
abort :- throw(aborted).
%! nb_linkval(+Name, @Value): The same as nb_setval/2.
nb_linkval(Name, Value) :- nb_setval(Name, Value).
%! nb_linkarg(+Index, +Term, @Value): The same as nb_setarg/3.
nb_linkarg(Index, Term, Value) :- nb_setarg(Index, Term, Value).

%! call_dcg(:Body, ?Start, ?End): As phrase/3, for states that need not be lists.
call_dcg(Body, Start, End) :- dcg_translate_rule(( rule --> Body ), ( rule(A, B) :- Goal )), A = Start, B = End, call(Goal).
%! string_to_list(?Text, ?Codes): The same as string_codes/2.
string_to_list(Text, Codes) :- string_codes(Text, Codes).
%! atomic_concat(+Left, +Right, -Atom): Atom joins two atomic terms.
atomic_concat(Left, Right, Atom) :- atomic_list_concat([Left, Right], Atom).
%! checklist(:Goal, +As): The same as maplist/2.
checklist(Goal, As) :- maplist(Goal, As).
