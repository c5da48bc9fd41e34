% Building, comparing and sorting terms, after ISO 8.2, 8.4 and 8.5 and the corrigenda, and the flags of 8.17.

all(N/A, ( member(T, [f(a, b), a, 1.5, [a]]), functor(T, N, A) ), [f/2, a/0, 1.5/0, '.'/2]).
all(T, ( member(N/A, [f/2, a/0, 1.5/0]), functor(T, N, A) ), [f(_, _), a, 1.5]).
raises(functor(_, _, 1), instantiation_error).
raises(functor(_, f(a), 1), type_error(atomic, f(a))).
raises(functor(_, 1.5, 1), type_error(atom, 1.5)).
raises(functor(_, f, -1), domain_error(not_less_than_zero, -1)).
raises(( current_prolog_flag(max_arity, M), N is M + 1, functor(_, f, N) ), representation_error(max_arity)).
all(I-X, arg(I, f(a, b), X), [1-a, 2-b]).
no(( member(I, [0, 3, 100000000000000000000]), arg(I, f(a, b), _) )).
raises(arg(-1, f(a), _), domain_error(not_less_than_zero, -1)).
raises(arg(1, a, _), type_error(compound, a)).
all(L, ( f(a, _) =.. L ; 1 =.. L ; L =.. [g, 1] ; L =.. [2] ), [[f, a, _], [1], g(1), 2]).
raises(_ =.. [f|_], instantiation_error).
raises(_ =.. [], domain_error(non_empty_list, [])).
raises(_ =.. [f(a)], type_error(atomic, f(a))).
raises(_ =.. [1, a], type_error(atom, 1)).
raises(a =.. a, type_error(list, a)).
all(T-As, ( compound_name_arity(T, f, 1), compound_name_arguments(T, _, As) ), [f(A)-[A]]).
raises(compound_name_arity(a, _, _), type_error(compound, a)).

all(N-L, limit(2, length([a|L], N)), [1-[], 2-[_]]).
all(L, length([a|L], 3), [[_, _]]).
no(length([a, b|_], 1)).
raises(length([a|b], _), type_error(list, _)).
raises(length(_, -1), domain_error(not_less_than_zero, -1)).
raises(length(L, L), resource_error(_)).
raises(length(_, 100000000000), resource_error(_)).
raises(( L = [a|L], length(L, _) ), type_error(list, _)).
all(X, between(1152921504606846975, 1152921504606846976, X), [1152921504606846975, 1152921504606846976]).
yes(( between(1, inf, 100000000000000000000), \+ between(2, 1, _), \+ between(1, 2, 3) )).
raises(between(1, 2.0, _), type_error(integer, 2.0)).

all(L, msort([b, f(a), 1, Z, 1.0, a, g(Z, Z), 1r2, b], L), [[Y, 1r2, 1.0, 1, a, b, b, f(a), g(Y, Y)]]).
all(L, sort([c, a, c, b], L), [[a, b, c]]).
all(L, keysort([b-1, a-2, b-0, a-1], L), [[a-2, a-1, b-1, b-0]]).
all(L, ( member(O, [@<, @>=]), sort(2, O, [f(a, 1), f(b, 2), f(c, 1)], L) ), [[f(a, 1), f(b, 2)], [f(b, 2), f(a, 1), f(c, 1)]]).
yes(( set_random(seed(3)), numlist(1, 1000, Sorted), random_permutation(Sorted, Shuffled), msort(Shuffled, Sorted) )).
yes(( A = f(B, 0), B = f(A, 1), findall(X, ( between(1, 30, _), member(X, [A, B, f(A, B)]) ), L), msort(L, M), length(M, 90) )).
raises(sort([a|_], _), instantiation_error).
raises(sort([a], [a|b]), type_error(list, [a|b])).
raises(keysort([a], _), type_error(pair, a)).
raises(compare(less, 1, 2), domain_error(order, less)).
raises(compare(1, 1, 2), type_error(atom, 1)).

all(Vs, term_variables(f(X, g(_, X)), Vs), [[_, _]]).
all(C, copy_term(f(X, _, X), C), [f(A, _, A)]).
all(T-E, ( T = f(X, _, X), numbervars(T, 3, E) ), [f('$VAR'(3), '$VAR'(4), '$VAR'(3))-5]).
yes(( subsumes_term(f(_, _), f(Z, Z)), \+ subsumes_term(f(Z, Z), f(_, _)), \+ subsumes_term(X, f(X)), var(X) )).
yes(( f(A, B) =@= f(B, A), f(A, A) \=@= f(A, B) )).
no(unify_with_occurs_check(f(X, Y), f(Y, g(X)))).
yes(( X = f(X), unify_with_occurs_check(X, Y), cyclic_term(Y) )).
all(X-Y-L, unifiable(f(X, Y), f(1, 2), L), [A-B-[B = 2, A = 1]]).
yes(( ?=(a, b), ?=(X, X), \+ ?=(X, a) )).
yes(( term_hash(f(a, 1.5), H), term_hash(f(a, 1.5), H), \+ term_hash(f(b, 1.5), H), term_hash(f(_), U), var(U) )).

all(X-Y, ( assertz(( ratio(A, B, C) :- C is A / B )), member(Iso, [true, false]), set_prolog_flag(iso, Iso), ratio(4, 2, X), Y is 2 ** 3 ),
    [2.0-8.0, 2-8]).
all(V, current_prolog_flag(double_quotes, V), [codes]).
all(F, ( current_prolog_flag(F, toward_zero) ), [integer_rounding_function]).
all(V, ( create_prolog_flag(mine, f(1), []), create_prolog_flag(mine, 2, [keep(true)]), current_prolog_flag(mine, V) ), [f(1)]).
yes(( \+ current_prolog_flag(optimise, _), set_prolog_flag(optimise, true) )).
raises(set_prolog_flag(nonsense, 1), domain_error(prolog_flag, nonsense)).
raises(set_prolog_flag(max_pieces, 0), domain_error(flag_value, max_pieces+0)).
raises(set_prolog_flag(bounded, true), permission_error(modify, flag, bounded)).
yes(( statistics(inferences, A), numlist(1, 100, _), statistics(inferences, B), B - A >= 100, statistics(runtime, [_, _]) )).
raises(statistics(nonsense, _), domain_error(statistics_key, nonsense)).
