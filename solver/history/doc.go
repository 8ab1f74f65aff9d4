// Package history turns users' files into series, and series into the laws of an instance.
//
// Read understands the tables that agencies publish and returns monthly or weekly values. ReadLevels
// does the same for a lake's table of levels. Fit makes stages from an inflow series and a price series.
package history
