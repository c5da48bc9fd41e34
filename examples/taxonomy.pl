% Figure 4 of Sidebottom's thesis (1991): hierarchies of symbols, narrowed a subtree at a time.

:- taxonomy(geo_system, [landmass, waterbody]).
:- taxonomy(landmass, [island, mainland]).
:- taxonomy(waterbody, [lake, ocean]).
:- taxonomy(shore, [lakeshore, coastline]).

% What may lie inside a closed shore on a sketch map.
inside(System, Shore) :-
    System in {geo_system}, Shore in {shore},
    allowed([System, Shore], [[landmass, coastline], [lake, lakeshore]]).

?- inside(System, Shore).
?- inside(System, coastline).
?- inside(System, Shore), System in {waterbody}.
