/**
 * What the core and the slot thread know of users' connections, in any wire version. Each version
 * implements its interfaces.
 */
@NullMarked
package io.freshcast.station.core.session;

import org.jspecify.annotations.NullMarked;
