# One image serves under the name of each that kubeadm runs. Only CoreDNS is run by its entry point.
FROM foresail-offline/base:1 AS control-plane
COPY control-plane /usr/local/bin
ENTRYPOINT ["coredns"]

FROM foresail-offline/base:1 AS pause
USER 65535
ENTRYPOINT ["sleep", "infinity"]

# A node for a cluster of one, from kind's own entry point and units.
FROM foresail-offline/base:1
COPY kind /
COPY ours /
COPY bin /usr/local/bin
COPY images.tar /kind
RUN chmod +x /usr/local/bin/* /kind/bin/* \
 && ln -s /usr/local/bin/kubelet /usr/bin/kubelet \
 && ln -s /lib/systemd/systemd /sbin/init \
 && mkdir -p /opt/cni /etc/kubernetes/manifests \
 && ln -s /usr/lib/cni /opt/cni/bin \
 && rm -f /etc/systemd/system/*.wants/* /lib/systemd/system/multi-user.target.wants/* /usr/lib/sysctl.d/* \
 && systemctl enable kubelet containerd undo-mount-hacks \
 && systemctl mask systemd-binfmt systemd-modules-load systemd-tmpfiles-setup \
 && echo ReadKMsg=no >>/etc/systemd/journald.conf \
 && ctr oci spec | jq 'del(.process.rlimits)' >/etc/containerd/cri-base.json \
 && kubeadm version -o short | tr -d '\n' >/kind/version
ENV container=docker
STOPSIGNAL SIGRTMIN+3
ENTRYPOINT ["/usr/local/bin/start-node", "/usr/local/bin/entrypoint", "/sbin/init"]
