package io.freshcast.station.status;

import java.util.List;

/** The station and its users, as {@code /api/status} gives them. */
public record Status(Summary station, List<UserStatus> users) {}
