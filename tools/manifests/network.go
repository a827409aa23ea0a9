package main

import (
	"fmt"
	"slices"

	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
)

func selects(selector *metav1.LabelSelector, p *pod) bool {
	s, err := metav1.LabelSelectorAsSelector(selector)
	return err == nil && s.Matches(labels.Set(p.template.Labels))
}

// route fills in from.Routes.
func (c *cluster) route(from *pod, pods []*pod) {
	from.Routes = map[string][]endpoint{}
	for _, service := range all[*corev1.Service](c) {
		for _, to := range pods {
			if !selects(&metav1.LabelSelector{MatchLabels: service.Spec.Selector}, to) {
				continue
			}
			host := service.Name
			if to.subdomain == service.Name && service.Spec.ClusterIP == corev1.ClusterIPNone {
				host = to.Name + "." + host
			}
			for _, port := range service.Spec.Ports {
				target := to.port(port.TargetPort)
				if c.require(target != 0, service.Name, "%s has no port %s", to.Name, &port.TargetPort) && c.allows(from, to, target) {
					address := fmt.Sprintf("%s:%d", host, port.Port)
					from.Routes[address] = append(from.Routes[address], endpoint{Pod: to.Name, Port: target})
				}
			}
		}
	}
}

// allows reports whether the network policies let one pod call another's TCP
// port. Peers in other namespaces and address blocks match no pod.
func (c *cluster) allows(from, to *pod, port int32) bool {
	matches := func(peers []networkingv1.NetworkPolicyPeer, peer *pod, ports []networkingv1.NetworkPolicyPort) bool {
		isPeer := func(p networkingv1.NetworkPolicyPeer) bool {
			return p.NamespaceSelector == nil && selects(p.PodSelector, peer)
		}
		isPort := func(p networkingv1.NetworkPolicyPort) bool {
			return (p.Protocol == nil || *p.Protocol == corev1.ProtocolTCP) && (p.Port == nil || to.port(*p.Port) == port)
		}
		return (len(peers) == 0 || slices.ContainsFunc(peers, isPeer)) && (len(ports) == 0 || slices.ContainsFunc(ports, isPort))
	}
	// A pod is open in a direction until some policy names that direction.
	var outLimited, out, inLimited, in bool
	for _, policy := range all[*networkingv1.NetworkPolicy](c) {
		spec := policy.Spec
		if selects(&spec.PodSelector, from) && slices.Contains(spec.PolicyTypes, networkingv1.PolicyTypeEgress) {
			outLimited = true
			for _, rule := range spec.Egress {
				out = out || matches(rule.To, to, rule.Ports)
			}
		}
		if selects(&spec.PodSelector, to) && slices.Contains(spec.PolicyTypes, networkingv1.PolicyTypeIngress) {
			inLimited = true
			for _, rule := range spec.Ingress {
				in = in || matches(rule.From, from, rule.Ports)
			}
		}
	}
	return (out || !outLimited) && (in || !inLimited)
}
