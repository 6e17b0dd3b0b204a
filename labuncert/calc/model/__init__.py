"""The measurement model Y = f(X₁, …, X_N) (GUM 4.1): read from text, checked for units, evaluated, differentiated."""
