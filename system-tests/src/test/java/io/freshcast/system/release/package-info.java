/**
 * Builds each release from the project's history, and runs it beside today's code. The tests know
 * both only as users do: by programs, files, sockets and the public classes.
 */
package io.freshcast.system.release;
