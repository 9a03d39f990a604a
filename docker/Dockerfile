# Build from the root of the checkout, after the jar.
# BASE_IMAGE needs glibc, sh, dirname, readlink, mkdir and chown. If it is named and JDK_IMAGE is
# not, it serves as both; and if that has no JDK 25 or newer, its own Java is used.
ARG BASE_IMAGE
ARG JDK_IMAGE
ARG DEFAULT_JDK_IMAGE=${BASE_IMAGE:-eclipse-temurin:25-jdk}

FROM ${JDK_IMAGE:-$DEFAULT_JDK_IMAGE} AS bundle
COPY bin/anyorder /source/bin/
COPY libexec /source/libexec
COPY cli/target/anyorder.jar /source/cli/target/
COPY packaging/bundle /source/packaging/
RUN if case $("${JAVA_HOME:-}/bin/jlink" --version 2>/dev/null) in 2[5-9]* | [3-9][0-9]*) true ;; *) false ;; esac; then \
 /source/packaging/bundle /anyorder; else \
      mkdir -p /anyorder/lib && cp -R /source/bin /source/libexec /anyorder/ && cp /source/cli/target/* /anyorder/lib/; fi

FROM ${BASE_IMAGE:-debian:bookworm-slim}

# A new volume at /data takes its owner from this folder.
RUN mkdir /data && chown 10001:10001 /data
COPY --from=bundle /anyorder /opt/anyorder
ENV PATH=/opt/anyorder/bin:$PATH
# A receiver without --out remembers its flows here.
ENV STATE_DIRECTORY=/data

# A numeric user needs no account, and lets an orchestrator see that it is not root.
USER 10001:10001
WORKDIR /data
ENTRYPOINT ["anyorder"]
CMD ["--help"]
