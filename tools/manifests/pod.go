package main

import (
	"fmt"
	"slices"
	"strings"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
)

// A pod is one replica of a workload, with one container.
type pod struct {
	Name    string
	Command []string
	Env     map[string]string
	Mounts  []mount
	Ports   []int32
	Probes  []endpoint
	// Routes has each HOST:PORT that a Service gives and the network policies
	// let this pod call, and where it leads.
	Routes map[string][]endpoint

	workload string
	template corev1.PodTemplateSpec
	selector *metav1.LabelSelector
	// subdomain is the Service under which a StatefulSet's pod has a name.
	subdomain string
	claims    []corev1.PersistentVolumeClaim
}

type mount struct {
	Path string
	// Volume is the same for all mounts of the same storage.
	Volume string
	Files  map[string][]byte
}

type endpoint struct {
	Pod  string
	Port int32
	Path string
}

func (c *cluster) pods() (pods []*pod) {
	add := func(workload metav1.ObjectMeta, replicas *int32, p pod) {
		p.workload, p.template.Namespace = workload.Name, workload.Namespace
		if !c.require(len(p.template.Spec.Containers) == 1, workload.Name, "needs exactly one container") {
			return
		}
		for i := int32(0); i == 0 || replicas != nil && i < *replicas; i++ {
			p.Name = fmt.Sprintf("%s-%d", workload.Name, i)
			pods = append(pods, new(p))
		}
	}
	for _, s := range all[*appsv1.StatefulSet](c) {
		add(s.ObjectMeta, s.Spec.Replicas, pod{template: s.Spec.Template, selector: s.Spec.Selector, subdomain: s.Spec.ServiceName, claims: s.Spec.VolumeClaimTemplates})
	}
	for _, d := range all[*appsv1.Deployment](c) {
		add(d.ObjectMeta, d.Spec.Replicas, pod{template: d.Spec.Template, selector: d.Spec.Selector})
	}
	return pods
}

func (p *pod) container() corev1.Container { return p.template.Spec.Containers[0] }

// port returns the number of a port that the container declares, or 0.
func (p *pod) port(wanted intstr.IntOrString) int32 {
	for _, port := range p.container().Ports {
		if wanted == intstr.FromString(port.Name) || wanted == intstr.FromInt32(port.ContainerPort) {
			return port.ContainerPort
		}
	}
	return 0
}

// resolve does what a kubelet does before it starts a container.
func (c *cluster) resolve(p *pod) {
	container := p.container()
	c.resolveEnv(p)
	for _, arg := range slices.Concat(container.Command, container.Args) {
		p.Command = append(p.Command, p.expand(arg))
	}
	for _, m := range container.VolumeMounts {
		p.Mounts = append(p.Mounts, c.resolveMount(p, m))
	}
	for _, port := range container.Ports {
		p.Ports = append(p.Ports, port.ContainerPort)
	}
	for _, probe := range []*corev1.Probe{container.StartupProbe, container.LivenessProbe, container.ReadinessProbe} {
		// A probe that runs a command needs the image, so only 'make test-kubernetes' tries it.
		if probe != nil && probe.Exec == nil && c.require(probe.HTTPGet != nil && p.port(probe.HTTPGet.Port) != 0, p.Name, "a probe must GET a declared port") {
			p.Probes = append(p.Probes, endpoint{p.Name, p.port(probe.HTTPGet.Port), probe.HTTPGet.Path})
		}
	}
}

// expand replaces each $(NAME) of a variable that is set by now.
func (p *pod) expand(text string) string {
	for name, value := range p.Env {
		text = strings.ReplaceAll(text, "$("+name+")", value)
	}
	return text
}

func (c *cluster) resolveEnv(p *pod) {
	p.Env = map[string]string{}
	for _, from := range p.container().EnvFrom {
		if from.ConfigMapRef != nil {
			if m, ok := needed[*corev1.ConfigMap](c, p, from.ConfigMapRef.Name); ok {
				for name, value := range m.Data {
					p.Env[from.Prefix+name] = value
				}
			}
		} else if secret, ok := needed[*corev1.Secret](c, p, from.SecretRef.Name); ok {
			for name, value := range secret.Data {
				p.Env[from.Prefix+name] = string(value)
			}
		}
	}
	for _, v := range p.container().Env {
		switch from := v.ValueFrom; {
		case from == nil:
			p.Env[v.Name] = p.expand(v.Value)
		case from.FieldRef != nil && from.FieldRef.FieldPath == "metadata.name":
			p.Env[v.Name] = p.Name
		default:
			c.require(false, p.Name, "this tool does not know the source of %s", v.Name)
		}
	}
}

func (c *cluster) resolveMount(p *pod, m corev1.VolumeMount) mount {
	resolved := mount{Path: m.MountPath, Volume: p.Name + "-" + m.Name}
	volumes := p.template.Spec.Volumes
	switch i := slices.IndexFunc(volumes, func(v corev1.Volume) bool { return v.Name == m.Name }); {
	case i < 0:
		claimed := slices.ContainsFunc(p.claims, func(claim corev1.PersistentVolumeClaim) bool { return claim.Name == m.Name })
		c.require(claimed, p.Name, "there is no volume %q", m.Name)
	case volumes[i].Secret != nil:
		if secret, ok := needed[*corev1.Secret](c, p, volumes[i].Secret.SecretName); ok {
			resolved.Files = secret.Data
		}
	case volumes[i].PersistentVolumeClaim != nil:
		if claim, ok := needed[*corev1.PersistentVolumeClaim](c, p, volumes[i].PersistentVolumeClaim.ClaimName); ok {
			c.require(slices.Contains(claim.Spec.AccessModes, corev1.ReadWriteMany) || p.keepsToOneNode(), claim.Name, "a shared claim must be ReadWriteMany, or its pods on one node")
			resolved.Volume = claim.Name
		}
	default:
		c.require(volumes[i].EmptyDir != nil, p.Name, "this tool does not know the kind of volume %q", m.Name)
	}
	return resolved
}

// keepsToOneNode reports whether the pod must run beside others of its kind.
func (p *pod) keepsToOneNode() bool {
	affinity := p.template.Spec.Affinity
	return affinity != nil && affinity.PodAffinity != nil &&
		slices.ContainsFunc(affinity.PodAffinity.RequiredDuringSchedulingIgnoredDuringExecution, func(term corev1.PodAffinityTerm) bool {
			return term.TopologyKey == corev1.LabelHostname && selects(term.LabelSelector, p)
		})
}
