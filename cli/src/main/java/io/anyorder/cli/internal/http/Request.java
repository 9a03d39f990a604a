package io.anyorder.cli.internal.http;

import java.util.List;
import java.util.Map;

/**
 * What a client asks for.
 *
 * @param host the Host header, or an empty string
 */
public record Request(String path, Map<String, List<String>> query, String host) {
  /** The parameter's first value, or an empty string. */
  public String parameter(String name) {
    return query.getOrDefault(name, List.of("")).get(0);
  }
}
