/** The machine's own tools, and network namespaces made with them. */
@NullMarked
package io.freshcast.emulator.host;

import org.jspecify.annotations.NullMarked;
