# shellcheck shell=sh disable=SC2154
# The body of every launcher, which sets program, module, main and flags first. It may also set
# server_flags, which only a Java with the optimising compiler knows.

fail() {
  echo "$program: $1" >&2
  exit 1
}

find_java() {
  if [ -n "${JAVA_HOME:-}" ]; then
    java=$JAVA_HOME/bin/java
    [ -x "$java" ] || fail "JAVA_HOME is $JAVA_HOME, which has no bin/java"
  else
    java=$(command -v java) || fail "no Java found; install Java 17 or later, or set JAVA_HOME"
  fi
  java_home=$(dirname "$(dirname "$(readlink -f "$java")")")
  [ ! -d "$java_home/lib/server" ] || flags="$flags ${server_flags:-}"
  # Reading the release file saves starting a JVM twice.
  version=$(sed -n 's/^JAVA_VERSION="//p' "$java_home/release" 2>/dev/null)
  [ -n "$version" ] || version=$("$java" -version 2>&1 | sed -n 's/.* version "//p')
  major=${version#1.}
  major=${major%%[!0-9]*}
  [ "${major:-17}" -ge 17 ] || fail "$java is Java $major; install Java 17 or later, or set JAVA_HOME"
  [ "${major:-17}" -lt 24 ] || flags="$flags --enable-native-access=ALL-UNNAMED"
}

is_stale() {
  others=
  [ "$module" != emulator ] || others="user-agent/src/main bs-runtime/src/main"
  # shellcheck disable=SC2086
  [ ! -f "$jar" ] ||
    [ -n "$(cd "$checkout" && find pom.xml ./*/pom.xml protocol/src/main platform/src/main $others "$module/src/main" -newer "$jar" | head -n 1)" ]
}

# Launchers that start together take turns, and only the first builds.
build() {
  command -v mvn >/dev/null || fail "building from a checkout needs Maven"
  mkdir -p "$checkout/target" || exit 1
  (
    ! command -v flock >/dev/null || flock 9
    is_stale || exit 0
    echo "$program: building, which takes a minute the first time" >&2
    export MAVEN_OPTS="-Djansi.noreset=true ${MAVEN_OPTS:-}"
    cd "$checkout" && mvn -B -q -Dquick -Dmaven.test.skip -pl emulator -am package >&2 </dev/null
  ) 9>"$lock" || fail "the build failed"
}

find_java
home=$(dirname "$(dirname "$(readlink -f "$0")")")
if [ -d "$home/lib/$program" ]; then
  libraries=$home/lib/$program
  classpath=
else
  checkout=$(dirname "$home")
  jar=$checkout/$module/target/$module.jar
  lock=$checkout/target/launcher.lock
  [ ! -f "$lock" ] || flock --shared "$lock" true 2>/dev/null
  ! is_stale || build
  libraries=$checkout/$module/target/lib
  classpath=$jar
fi
# The shell lists the jars, as a 32-bit JVM cannot read some folders on a 64-bit kernel.
for library in "$libraries"/*.jar; do
  classpath=${classpath:+$classpath:}$library
done

# Java reads arguments and file names by the locale, and services often run with none.
case "${LC_ALL:-${LC_CTYPE:-${LANG:-}}}" in
  *[Uu][Tt][Ff]-8* | *[Uu][Tt][Ff]8*) [ "$(locale charmap 2>/dev/null)" = UTF-8 ] || export LC_ALL=C.UTF-8 ;;
  *) export LC_ALL=C.UTF-8 ;;
esac

# Java refuses two collectors, so one that is named in JAVA_OPTS replaces the default.
case "${JAVA_OPTS:-}" in *-XX:+Use*GC*) flags=${flags#-XX:+UseSerialGC} ;; esac

# A JVM cannot handle a signal that it was started ignoring, as SIGHUP is under nohup.
unignore=
if [ "$program" = freshcast-station ] && env --default-signal=HUP true 2>/dev/null; then
  unignore="env --default-signal=HUP"
fi

terminals=
[ ! -t 1 ] || terminals=1
[ ! -t 2 ] || terminals=${terminals}2

set -f
# shellcheck disable=SC2086
MALLOC_ARENA_MAX=${MALLOC_ARENA_MAX:-2} exec $unignore "$java" $flags -XX:-UsePerfData -XX:+ExitOnOutOfMemoryError \
  -XX:+DisplayVMOutputToStderr -Dfile.encoding=UTF-8 -Dfreshcast.terminals="$terminals" -Dfreshcast.bin="$home/bin" \
  ${JAVA_OPTS:-} -cp "$classpath" "$main" "$@"
