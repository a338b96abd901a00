// Package warmup spares a starting program most of its page faults, as a side
// effect of importing it. A search takes a few milliseconds, so a searching
// process spends most of its time starting, and much of that in the first touch of
// the code of its packages and of what they allocate as they are initialized.
//
// Go initializes packages in the order of their paths, as far as their imports
// allow. This one must import next to nothing, to run before the others.
package warmup
