package pilot

// The tests are in a package of their own, since the simulated cluster imports this one.

const MaxCheckpointBytes = maxCheckpointBytes

var Checksum = checksum
