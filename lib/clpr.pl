% Linear and other constraints over the reals.

:- module(clpr, []).
