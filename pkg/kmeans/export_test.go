package kmeans

// Agreement is for the tests that need the pipeline, which imports this package.
var Agreement = agreement
