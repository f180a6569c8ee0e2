apiVersion: kind.x-k8s.io/v1alpha4
kind: Cluster
kubeadmConfigPatches:
# The kubelet refuses a host with cgroup v1 unless it is told otherwise.
- |
  kind: KubeletConfiguration
  failCgroupV1: false
