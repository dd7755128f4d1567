/** One small program for each library. */
@NullMarked
package io.freshcast.examples;

import org.jspecify.annotations.NullMarked;
