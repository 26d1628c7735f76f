"""A package, so that its Prefect server stops as soon as its tests are done."""
