/**
 * Reads what people type and save: text files, keys, addresses, names and quantities. It is
 * internal, and shared so that all three programs forgive and refuse the same things.
 */
@NullMarked
package io.freshcast.input;

import org.jspecify.annotations.NullMarked;
