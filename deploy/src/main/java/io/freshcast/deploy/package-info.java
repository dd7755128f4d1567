/** Runs during the build, to lay out what the packages hold. None of it is shipped. */
@NullMarked
package io.freshcast.deploy;

import org.jspecify.annotations.NullMarked;
