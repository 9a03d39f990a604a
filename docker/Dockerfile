# Build from the root of the checkout, after the jar. The base needs only Java 17 or newer, sh,
# dirname, readlink, mkdir and chown.
ARG BASE_IMAGE=eclipse-temurin:17-jre
FROM ${BASE_IMAGE}

# A new volume at /data takes its owner from this folder.
RUN mkdir /data && chown 10001:10001 /data
COPY bin/anyorder /opt/anyorder/bin/anyorder
COPY cli/target/anyorder.jar /opt/anyorder/lib/anyorder.jar
ENV PATH=/opt/anyorder/bin:$PATH

# A number needs no account, and lets an orchestrator see that it is not root.
USER 10001:10001
WORKDIR /data
ENTRYPOINT ["anyorder"]
CMD ["--help"]
