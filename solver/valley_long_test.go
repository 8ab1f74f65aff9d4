//go:build long

package solver_test

func init() { valleyRounds = 10 }
