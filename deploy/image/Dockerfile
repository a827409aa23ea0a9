# 'make image' and 'make image-etcd' lay out the context.
FROM scratch
COPY root/ /
# A new volume takes its owner from the folder that it is mounted on.
COPY --chown=65532:65532 state/ /var/lib/
ENV PATH=/usr/local/bin
# A number, so that Kubernetes can tell that it is not root.
USER 65532:65532
